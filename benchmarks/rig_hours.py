"""Rig hours of the standard campaign through the real engine, beside the constant-power way.

The baseline sets the heater at once to the exact power that ends at each level, and waits until
four successive 30-minute means of the heat flow lie within 0.2 %. It has the same twin and seed,
and is given the same time for each gas change, change of flow and repeat as the engine took.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.steady_runs import write_run
from rhfa_analysis.properties import water
from rhfa_daq.control import forecast
from rhfa_daq.results import evaluate
from rhfa_daq.settings.campaign import Step
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C
from rhfa_simulators.twin import Twin
from tests.daq.support import Rehearsal, edited

CASES = {
    "b1": ("b1", 1.0),
    "a1": ("a1", 1.0),
    "c5": ("c5", 1.0),
    "b1-half": ("b1", 0.5),
    "b1-double": ("b1", 2.0),
}
_SCAN_S, _BLOCK_S, _BLOCKS, _AGREEMENT = 10.0, 1800.0, 4, 0.002


@dataclass
class Extremes:
    """The twin's true state over a run."""

    bore_k: float = 0.0
    rate_k_min: float = 0.0

    def __post_init__(self) -> None:
        self._last_minute: list[tuple[float, float]] = []

    def __call__(self, run: Rehearsal) -> None:
        self.bore_k = max(self.bore_k, run.twin.bore_k)
        self._last_minute = [*self._last_minute[-6:], (run.twin.time_s, run.twin.level_k)]
        (then_s, then_k), (now_s, now_k) = self._last_minute[0], self._last_minute[-1]
        self.rate_k_min = max(self.rate_k_min, 60 * (now_k - then_k) / max(now_s - then_s, 60))


def phase_seconds(run: Rehearsal) -> Counter[tuple[int, str]]:
    """By step and phase."""
    starts = [(e.time_s, (e.data["step"], e.data["phase"])) for e in run.logged("phase")]
    end_s = run.points[-1].end_s
    seconds: Counter[tuple[int, str]] = Counter()
    for (start_s, key), (next_s, _) in pairwise([*starts, (end_s, None)]):
        seconds[key] += max(min(next_s, end_s) - start_s, 0)
    return seconds


def baseline_s(run: Rehearsal) -> float:
    twin, seconds = Twin(run.twin.spec, run.seed), phase_seconds(run)
    flow_m3_s = run.campaign.sequence.flows_l_h[0] * M3_S_PER_L_H
    twin.balance_water(flow_m3_s)
    for index, step in enumerate(run.campaign.steps()):
        power_w = twin.steady_state(step.level_k, step.gas, step.pressure_pa, flow_m3_s).power_w
        twin.set_power(power_w if index else 0.0)  # the first gas replaces air
        _hold(twin, step, seconds[index, "gas"])
        twin.set_power(power_w)
        means: list[float] = []
        while len(means) < _BLOCKS or np.ptp(means) > _AGREEMENT * fmean(means):
            means = [*means[1 - _BLOCKS :], fmean(_hold(twin, step, _BLOCK_S))]
        # It is at its first flow already, and so has one change of flow less than the engine.
        changes_s = seconds[index, "flow"] * (1 - 1 / len(run.campaign.sequence.flows_l_h))
        _hold(twin, step, seconds[index, "measure"] + changes_s)
    return twin.time_s


def _hold(twin: Twin, step: Step, seconds: float) -> list[float]:
    """The measured heat flow on each scan, with the pressure held perfectly."""
    spec, heat_flows_w = twin.spec, []
    for _ in range(round(seconds / _SCAN_S)):
        twin.chamber.fill(step.gas, step.pressure_pa)
        twin.advance(_SCAN_S)
        rise_k = twin.read("thermopile_v") / spec.thermopile_v_k
        mean_k = twin.read("inlet_k") + rise_k / 2
        w_k = twin.read("metering_flow_m3_s") * water.density(mean_k) * water.heat_capacity(mean_k)
        heat_flows_w.append(w_k * rise_k - spec.room_w_k * (twin.read("room_k") - mean_k))
    return heat_flows_w


def worst_error(run: Rehearsal) -> float:
    """Of the fitted curves against the twin's, in any gas and anywhere in the measured range."""
    files = {
        "rig.toml": edited("rig.toml"),
        "campaign.toml": edited("campaign.toml", run.campaign_changes),
    }
    with tempfile.TemporaryDirectory() as folder:
        results = evaluate(write_run(Path(folder) / "run", files, run.points))
    errors = []
    for gas in run.campaign.sequence.gases:
        curve = results.curve(gas)
        for t_k in np.linspace(*curve.range_k, 50):
            errors.append(float(curve.values(t_k)) / run.twin.conductivity(t_k, gas) - 1)
    return max(errors, key=abs)


def measure(case: str, seed: int, changes: dict[str, dict[str, object]]) -> None:
    material, factor = CASES[case]
    run = Rehearsal(
        {"sample": {"material": material}, "cooling": {"deadline_h": 0}} | changes,
        seed=seed,
        twin_changes={"powder_heat_capacity_factor": factor},
        base={},
    )
    run.patience_h = 400
    extremes = Extremes()
    run.watchers.append(extremes)
    run.run()
    if run.state != "finished":
        raise SystemExit(f"{case}: {run.state}: {run.logged('trip')[-1].text}")
    ours_s, theirs_s = run.points[-1].end_s, baseline_s(run)
    foreseen_s = sum(step.total_s for step in forecast(run.campaign, run.rig))
    phases: Counter[str] = Counter()
    for (_, phase), seconds in phase_seconds(run).items():
        phases[phase] += seconds
    print(
        f"{case:10} {ours_s / 3600:5.1f} h, baseline {theirs_s / 3600:5.1f} h,"
        f" ratio {ours_s / theirs_s:.2f}; worst error {worst_error(run):+.2%};"
        f" forecast {foreseen_s / 3600:.1f} h ({foreseen_s / ours_s - 1:+.0%})\n"
        f"{'':10} {', '.join(f'{name} {s / 3600:.1f} h' for name, s in phases.items())};"
        f" {sum(bool(point.flags) for point in run.points)} points flagged;"
        f" bore {extremes.bore_k - ZERO_C:.0f} °C, rise {extremes.rate_k_min:.2f} K/min",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=list(CASES), action="append")
    parser.add_argument("--quick", action="store_true", help="b1 alone")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-overdrive", action="store_true")
    parser.add_argument("--alternate", action="store_true")
    options = parser.parse_args()
    changes: dict[str, dict[str, object]] = {
        "heating": {"overdrive": not options.no_overdrive},
        "sequence": {"alternate": options.alternate},
    }
    for case in options.case or (["b1"] if options.quick else list(CASES)):
        measure(case, options.seed, changes)


if __name__ == "__main__":
    main()
