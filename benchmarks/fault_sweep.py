"""Puts every fault into every phase of a hot campaign, and judges by the twin's true state."""

import argparse
from collections import Counter, defaultdict

from rhfa_daq.simulation import FAULTS
from tests.daq.truth import PHASES, fault_in_phase

_AIMED = [
    *(f"silent:{key}" for key in ("heater", "valves", "gauge", "flowmeter", "throttle")),
    *(f"restart:{key}" for key in ("heater", "gauge", "throttle")),
    "disconnect:valves",
    "late-reply:flowmeter",
]
_FAULT_FREE_RUNS = 20


def _outcome(rehearsal) -> str:
    if trips := rehearsal.logged("trip"):
        return trips[0].data["interlock"]
    return "flagged" if any(point.flags for point in rehearsal.points) else rehearsal.state


def main(faults: list[str] | None = None, phases: list[str] | None = None) -> None:
    everything = not (faults or phases)
    faults = faults or [name for name in FAULTS if name != "silent"] + _AIMED
    offences, runs = [], 0
    slowest_s: defaultdict[str, float] = defaultdict(float)
    for fault in faults:
        outcomes: Counter[str] = Counter()
        for phase in phases or PHASES:
            runs += 1
            rehearsal, found = fault_in_phase(fault, phase, seed=runs)
            outcomes[_outcome(rehearsal)] += 1
            offences += [f"{fault} in {phase}, seed {runs}: {offence}" for offence in found]
            if (trips := rehearsal.logged("trip")) and phase != "cold purge":
                slowest_s[fault] = max(slowest_s[fault], trips[0].time_s - rehearsal.injected_s)
        ends = ", ".join(f"{count} {name}" for name, count in outcomes.most_common())
        slowest = f"; slowest trip when heated {slowest_s[fault]:.0f} s" if slowest_s[fault] else ""
        print(f"{fault:32} {ends}{slowest}", flush=True)
    print(f"{runs} runs with a fault, {len(offences)} offences", *offences, sep="\n")
    if everything:
        clean = [fault_in_phase("", "", seed) for seed in range(1000, 1000 + _FAULT_FREE_RUNS)]
        bad = sum(_outcome(rehearsal) != "finished" or bool(found) for rehearsal, found in clean)
        print(f"{_FAULT_FREE_RUNS} runs without a fault, {bad} with a trip, flag or offence")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fault", action="append", dest="faults")
    parser.add_argument("--phase", action="append", dest="phases", choices=PHASES)
    main(**vars(parser.parse_args()))
