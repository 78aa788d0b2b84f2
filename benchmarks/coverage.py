"""Is the stated uncertainty honest? Draws rigs from the declared uncertainties and evaluates them.

"Monte Carlo" is the root mean square error, "inputs" the declared inputs' budget, and "stated" the
whole standard uncertainty, with the allowances for a law that does not fit.
"""

import argparse
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.steady_runs import TrueRig, settings, steady_points, write_run
from rhfa_analysis.conductivity import Uncertain, budget, coverage_factor, fit_means
from rhfa_daq.results import Results, evaluate
from rhfa_daq.settings.section import ZERO_C
from rhfa_simulators.twin import Material, Twin, TwinSpec

_AT_K = 400 + ZERO_C
_ALLOWANCES = {"lack of fit", "form of the law"}
_GASES = ("N2", "He")
# Its solid conducts better when hot, as a glass does, which the fitted law cannot follow.
_GLASSY = Material(215.0, 0.9, 0.06, 0.03, 564e-9, (("N2", _AT_K, 0.137),), skeleton_exponent=1.5)


@dataclass(frozen=True)
class Case:
    name: str
    material: str | Material
    levels_c: tuple[int, ...]
    pressure_mbar: float = 1000.0


CASES = (
    Case("b1, the standard four levels", "b1", (300, 425, 550, 650)),
    Case("b1, three levels", "b1", (300, 475, 650)),
    Case("c5, a weak signal", "c5", (300, 425, 550, 650)),
    Case("a solid off the law, three levels, 100 mbar", _GLASSY, (300, 475, 650), 100.0),
)


def trial(case: Case, files: dict[str, str], seed: int, folder: Path) -> dict[str, list[float]]:
    """For each figure: its error, its uncertainty, its coverage factor and the inputs' part."""
    random = np.random.default_rng(seed)
    rig = TrueRig.drawn(random, TwinSpec(material=case.material))
    results = evaluate(write_run(folder, files, steady_points(rig, files, random)))
    twin = Twin(rig.spec)

    def truth(gas: str, t_k: float) -> float:
        return twin.conductivity(t_k, gas, 100 * case.pressure_mbar)

    nitrogen, helium = (results.curve(gas) for gas in _GASES)
    cold_k, hot_k = nitrogen.range_k
    point = results.points[0].layers["combined"]
    true_mean = np.mean([truth("N2", t_k) for t_k in np.linspace(*point.span_k, 201)])
    errors = {
        "N2 at 400 °C": nitrogen.at(_AT_K) - truth("N2", _AT_K),
        "He at 400 °C": helium.at(_AT_K) - truth("He", _AT_K),
        "N2, cold end": nitrogen.at(cold_k) - truth("N2", cold_k),
        "N2, hot end": nitrogen.at(hot_k) - truth("N2", hot_k),
        "He − N2": helium.at(_AT_K) - nitrogen.at(_AT_K) - truth("He", _AT_K) + truth("N2", _AT_K),
        "one point": point.conductivity - float(true_mean),
        "N2, layers as independent": _as_if_independent(results) - truth("N2", _AT_K),
    }
    return {
        name: [error.x, error.u, coverage_factor(error), _from_inputs(error)]
        for name, error in errors.items()
    }


def _from_inputs(value: Uncertain) -> float:
    """The budget without the two allowances that a fit takes from its own residuals."""
    lines = budget(value)
    return math.hypot(*(lines[source] for source in lines.keys() - _ALLOWANCES))


def _as_if_independent(results: Results) -> Uncertain:
    """The usual fit: every layer of every point, each with its own full uncertainty."""
    layers = [lay for p in results.points if p.raw.gas == "N2" for lay in p.layers.values()]
    rows = [(*layer.span_k, layer.conductivity.x, layer.conductivity.u) for layer in layers]
    hot_k, cold_k, values, u = np.array(rows).T
    return fit_means(hot_k, cold_k, values, u=u).at(_AT_K)


def measure(case: Case, rigs: int) -> dict[str, list[float]]:
    """For each figure: the share of intervals that hold the truth, then three sizes."""
    sequence = {"gases": _GASES, "levels_c": case.levels_c, "pressures_mbar": [case.pressure_mbar]}
    files = settings(sequence=sequence | {"repeats": 1})  # the scatter is slight, and time is not
    with tempfile.TemporaryDirectory() as scratch:
        trials = [trial(case, files, seed, Path(scratch, str(seed))) for seed in range(rigs)]
    found = {}
    for name in trials[0]:
        error, u, factor, inputs = np.array([one[name] for one in trials]).T
        held = float(np.mean(np.abs(error) <= factor * u))
        found[name] = [held, *(math.sqrt(np.mean(size**2)) for size in (error, inputs, u))]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rigs", type=int, default=300)
    parser.add_argument("--cases", type=int, default=len(CASES), help="run only the first so many")
    parser.add_argument("--quick", action="store_true", help="40 rigs of the first case")
    given = parser.parse_args()
    rigs = 40 if given.quick else given.rigs
    for case in CASES[: 1 if given.quick else given.cases]:
        print(f"\n{case.name}: {rigs} rigs. Sizes are in mW/(m K).")
        print(f"{'':28}{'95 % holds':>11}{'Monte Carlo':>13}{'inputs':>9}{'ratio':>7}{'stated':>9}")
        for name, (held, *sizes) in measure(case, rigs).items():
            spread, inputs, u = (1e3 * size for size in sizes)
            print(f"{name:28}{held:11.1%}{spread:13.3f}{inputs:9.3f}{spread / inputs:7.3f}{u:9.3f}")
    print(f"\nChance alone moves a ratio by {(2 * rigs) ** -0.5:.1%} (one standard deviation).")


if __name__ == "__main__":
    main()
