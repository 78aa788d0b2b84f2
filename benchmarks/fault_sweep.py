"""Puts every fault into every phase of a hot campaign, and judges by the twin's true state."""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice, product
from typing import NamedTuple

from rhfa_simulators.faults import TWIN_FAULTS, WIRE_FAULTS
from tests.daq.truth import PHASES, fault_in_phase

FAULTS = [
    *TWIN_FAULTS,
    *(name for name in WIRE_FAULTS if name != "silent"),
    *(f"silent:{role}" for role in ("heater", "valves", "gauge", "flowmeter", "throttle")),
    *(f"restart:{role}" for role in ("heater", "gauge", "throttle")),
    "disconnect:valves",
    "late-reply:flowmeter",
]
FAULT_FREE_RUNS = 20


class Outcome(NamedTuple):
    end: str  # the interlock that tripped, `flagged` or `finished`
    tripped_after_s: float
    offences: list[str]


def _run(fault: str, phase: str, seed: int) -> Outcome:
    rehearsal, offences = fault_in_phase(fault, phase, seed)
    offences = [f"{fault} in {phase}, seed {seed}: {offence}" for offence in offences]
    if trips := rehearsal.logged("trip"):
        heated = fault and phase != "cold purge"
        after_s = trips[0].time_s - rehearsal.injected_s if heated else 0.0
        return Outcome(trips[0].data["interlock"], after_s, offences)
    flagged = any(point.flags for point in rehearsal.points)
    return Outcome("flagged" if flagged else rehearsal.state, 0.0, offences)


def _report(name: str, outcomes: list[Outcome]) -> int:
    ends = ", ".join(f"{n} {end}" for end, n in Counter(o.end for o in outcomes).most_common())
    slowest_s = max(outcome.tripped_after_s for outcome in outcomes)
    slowest = f"; slowest trip when heated {slowest_s:.0f} s" if slowest_s else ""
    offences = [offence for outcome in outcomes for offence in outcome.offences]
    print(f"{name:30} {ends}{slowest}", *offences, sep="\n  OFFENCE ", flush=True)
    return len(offences)


def main(faults: list[str] | None = None, phases: list[str] | None = None) -> None:
    clean_runs = 0 if faults or phases else FAULT_FREE_RUNS
    faults, phases = faults or FAULTS, phases or list(PHASES)
    cases = [*product(faults, phases), *[("", "")] * clean_runs]
    with ProcessPoolExecutor() as pool:
        outcomes = pool.map(_run, *zip(*cases, strict=True), count())
        offences = sum(_report(fault, list(islice(outcomes, len(phases)))) for fault in faults)
        print(f"{len(cases) - clean_runs} runs with a fault: {offences} offences")
        if clean_runs:
            _report("no fault", list(outcomes))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fault", action="append", dest="faults")
    parser.add_argument("--phase", action="append", dest="phases", choices=PHASES)
    main(**vars(parser.parse_args()))
