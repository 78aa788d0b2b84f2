from rhfa_daq.cli import main

main()
