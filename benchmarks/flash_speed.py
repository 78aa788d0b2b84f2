"""The face-loss fit against a plain finite-difference fit with scipy, and the cost of side loss."""

import time
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_banded
from scipy.optimize import least_squares

from rhfa_analysis.flash import Curve, Disc, Pulse, evaluate
from rhfa_analysis.flash.fitting import fit_model
from rhfa_analysis.flash.models import MODELS
from rhfa_analysis.flash.rise import prepare
from rhfa_analysis.flash.shot import Array
from rhfa_simulators.flash.disc import FlashedDisc

TRUTH = 1.0e-6
DISC = Disc(2.5e-3, 10e-3)
PULSE_S = 1.5e-3
TIME_S = np.arange(-500, 4500) * 1.5e-3
# Both fits must be this close on the clean curve. The grid is the coarsest of a ladder that is.
ACCURACIES = (3e-4, 1e-3)


def finite_difference_fit(signal: Array, cells: int, steps: int) -> float:
    """Crank-Nicolson, with the same start and the same linear amplitude and baseline as ours."""
    step_s = TIME_S[-1] / steps

    def rear(rate: float, biot: float) -> Array:
        half = rate * step_s * cells**2 / 2
        bands = np.array([[-half], [1 + 2 * half], [-half]]) * np.ones(cells + 1)
        bands[0, 1] = bands[2, -2] = -2 * half
        bands[1, [0, -1]] += 2 * half * biot / cells
        field, history = np.eye(cells + 1)[0], [0.0]
        for step in range(steps):
            midway = solve_banded((1, 1), bands, field, check_finite=False)
            # Two implicit half steps at the start keep the pulse from ringing.
            field = solve_banded((1, 1), bands, midway) if step < 2 else 2 * midway - field
            history.append(field[-1])
        return np.interp(TIME_S - PULSE_S / 2, step_s * np.arange(steps + 1), history)

    def residuals(x: Array) -> Array:
        design = np.column_stack([rear(*x), np.ones_like(TIME_S), TIME_S])
        return np.asarray(design @ np.linalg.lstsq(design, signal)[0] - signal)

    start = [0.132 / TIME_S[np.argmax(signal > signal.max() / 2)], 0.1]
    fit = least_squares(residuals, start, bounds=(0, np.inf), ftol=1e-6, xtol=1e-6)
    return float(fit.x[0]) * DISC.thickness_m**2


def our_fit(signal: Array, model: int) -> float:
    """From the raw samples, with the checks for clipping and spikes."""
    rise = prepare(Curve(TIME_S, signal, Pulse.rectangular(PULSE_S)))
    return fit_model(MODELS[model], rise, DISC, drifts=True).rate * DISC.thickness_m**2


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def main() -> None:
    clean, with_side = (
        FlashedDisc(TRUTH, DISC.thickness_m, 10e-3, 0.3, side, view_share=0.6).rear_rise(
            TIME_S, PULSE_S
        )
        for side in (0.0, 0.3)
    )
    noise = np.random.default_rng(1).normal(0, 0.005, len(TIME_S))
    print(f"{len(TIME_S)} samples. Our error without noise: {our_fit(clean, 0) / TRUTH - 1:+.4%}")
    face = seconds(lambda: our_fit(clean + noise, 0), 30)
    for accuracy in ACCURACIES:
        for cells in (10, 14, 20, 28, 40, 56, 80, 112):
            grid = cells, 8 * cells
            if abs(error := finite_difference_fit(clean, *grid) / TRUTH - 1) < accuracy:
                break
        plain = seconds(lambda grid=grid: finite_difference_fit(clean + noise, *grid), 5)
        print(
            f"Finite differences within {accuracy:.2%} ({cells} cells, {8 * cells} steps,"
            f" {error:+.4%}): {plain * 1e3:.0f} ms; ours {face * 1e3:.1f} ms;"
            f" {plain / face:.0f} times as fast"
        )
    side = seconds(lambda: our_fit(with_side + noise, 1), 30)
    print(f"Side loss: {side * 1e3:.1f} ms, {side / face:.1f} times face loss (aim: at most 10)")
    curve = Curve(TIME_S, with_side + noise, Pulse.rectangular(PULSE_S))
    whole = seconds(lambda: evaluate(curve, DISC), 5)
    print(f"All {len(MODELS)} models, with and without drift, and the budget: {whole * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
