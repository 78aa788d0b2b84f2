"""The commands that prepare and start a campaign."""

from pathlib import Path
from typing import Annotated

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, print_table
from rhfa_daq.cli.running import SpeedOption, end_with_status, show_progress
from rhfa_daq.simulation import FAULTS, parse_fault

commands = typer.Typer()

_CampaignFile = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="The campaign file.")]
_RigFile = Annotated[Path, typer.Option("--rig", metavar="RIG", help="The rig file.")]
_Out = Annotated[Path, typer.Option("--out", metavar="RUN", help="A new folder for the run.")]
_Seed = Annotated[int | None, typer.Option(min=0, help="Seed of the simulated noise. Default 0.")]
_FAULT_LIST = "\b\nFaults:\n" + "\n".join(f"  {name}: {what}" for name, what in FAULTS.items())


@commands.command()
def demo(
    out: _Out, speed: SpeedOption = None, seed: _Seed = None, as_json: JsonFlag = False
) -> None:
    """Simulate a campaign on material b1, in N2 and then He."""
    from rhfa_daq.hosting import Simulation, start_run
    from rhfa_daq.settings.files import SettingsText
    from rhfa_daq.settings.templates import demo_files

    files = {name: SettingsText(text, name) for name, text in demo_files().items()}
    start_run(
        files["campaign.toml"],
        files["rig.toml"],
        out,
        simulation=Simulation(seed or 0),
        speed=speed,
        listeners=[show_progress],
    )
    end_with_status(out, as_json, with_results=True)


@commands.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the files go.")],
    flash: Annotated[bool, typer.Option("--flash", help="For a laser flash rig.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a commented rig.toml and campaign.toml."""
    from rhfa_daq.settings.flash_templates import flash_files
    from rhfa_daq.settings.templates import standard_files, write_files

    files = flash_files() if flash else standard_files()
    write_files(folder, files)
    rig, campaign = folder / "rig.toml", folder / "campaign.toml"
    if as_json:
        print_json({"rig": str(rig), "campaign": str(campaign)})
    else:
        print(f"Wrote {rig} and {campaign}. Next: rhfa check {campaign} --rig {rig}")


@commands.command()
def check(campaign: _CampaignFile, rig: _RigFile, as_json: JsonFlag = False) -> None:
    """Validate both files, and list the steps, hours and gas."""
    from rhfa_daq.hosting.alerts import Alerter
    from rhfa_daq.planning import plan
    from rhfa_daq.settings import load_campaign, load_rig

    settings = load_campaign(campaign), load_rig(rig)
    planned = plan(*settings, str(campaign), str(rig))
    Alerter(settings[1].alerts, str(rig), "")  # refuses an address that would fail at a trip
    hours = planned.duration_s / 3600
    if as_json:
        steps = [{"step": label, "duration_h": seconds / 3600} for label, seconds in planned.steps]
        print_json(
            {"duration_h": hours, "points": planned.points, "gas_l": planned.gas_l, "steps": steps}
        )
        return
    rows = [(str(n), label, f"{s / 3600:.1f}") for n, (label, s) in enumerate(planned.steps, 1)]
    print_table(("", "Step", "Hours"), rows)
    print(f"{planned.points} points in about {hours:.0f} h, without the final cooling.")
    print(
        "Gas at 1 bar:", ", ".join(f"{gas} {litres:.0f} l" for gas, litres in planned.gas_l.items())
    )


@commands.command(epilog=_FAULT_LIST)
def run(
    campaign: _CampaignFile,
    rig: _RigFile,
    out: _Out,
    simulate: Annotated[bool, typer.Option("--simulate", help="Run on the twin.")] = False,
    speed: SpeedOption = None,
    seed: _Seed = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[:INSTRUMENT]@SECONDS", help="Simulate a fault. Repeatable."),
    ] = None,
    manual: Annotated[
        bool, typer.Option("--manual", help="Start paused and cold, for `rhfa set`.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Run a campaign. Ctrl-C stops it safely."""
    from rhfa_daq.hosting import Simulation, start_run
    from rhfa_daq.settings.files import SettingsText

    if not simulate and (speed is not None or seed is not None or fault):
        raise InputError("--speed, --seed and --fault are for the twin. Add --simulate.")
    faults = [parse_fault(text) for text in fault or ()]
    start_run(
        SettingsText.read(campaign),
        SettingsText.read(rig),
        out,
        simulation=Simulation(seed or 0, faults) if simulate else None,
        speed=speed,
        manual=manual,
        listeners=[show_progress],
    )
    end_with_status(out, as_json, with_results=True)
