from rhfa_gui import main

main()
