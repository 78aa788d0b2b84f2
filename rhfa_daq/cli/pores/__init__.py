"""The commands that work from the pore structure."""

import typer

from rhfa_daq.cli.pores import predict, pressure, sizes, two_phase

commands = typer.Typer()
commands.command("pores")(sizes.pores)
commands.command("predict")(predict.predict)
commands.command("pressure")(pressure.pressure)
commands.command("two-phase")(two_phase.two_phase)
