"""The flash models against the finite-volume disc, with which they share no code.

python -m benchmarks.flash_accuracy [SHOTS]    (noisy shots for each case; 200)
"""

import math
import sys
from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from rhfa_analysis.flash import Curve, Disc, Pulse, evaluate
from rhfa_simulators.flash.disc import FlashedDisc

POROUS = FlashedDisc(0.5e-6, 3e-3, 12.6e-3)
DISC = Disc(POROUS.thickness_m, POROUS.diameter_m)
PULSE_S = 0.05
TIME_S = np.linspace(-4, 28, 3201)
EFFECTS = {
    "face-loss": {},
    "side-loss": {"view_share": 0.6},
    "radiation": {"exchange_biot": 0.08},
    "penetration": {"absorption_depth_m": 0.3e-3},
    "spot": {"spot_share": 0.85, "view_share": 0.5},
    "radiation-side": {"exchange_biot": 0.08, "view_share": 0.6},
    "penetration-side": {"absorption_depth_m": 0.3e-3},
}


def true_disc(model: str, biot: float) -> FlashedDisc:
    side = biot if "side" in model or model == "spot" else 0.0
    return replace(POROUS, face_biot=biot, side_biot=side, **EFFECTS[model])


def clean_curve(truth: FlashedDisc) -> Curve:
    return Curve(TIME_S, truth.rear_rise(TIME_S, PULSE_S), Pulse.rectangular(PULSE_S))


def coverage(
    truth: FlashedDisc, disc: Disc, model: str, shots: int, memory: float = 0.0
) -> tuple[float, float, float]:
    """Share of 95 % intervals that hold the truth, and the relative rms error and uncertainty.

    Noise is 1 % of the height; `memory` is the correlation of one sample's with the next.
    """
    random = np.random.default_rng(8)
    clean = replace(clean_curve(truth), u_time_zero_s=0.005)
    u_zero = math.hypot(0.005, clean.pulse.u_centre_s)
    found = []
    for _ in range(shots):
        noise = lfilter([math.sqrt(1 - memory**2)], [1, -memory], random.normal(size=len(TIME_S)))
        signal = clean.signal + 0.01 * clean.signal.max() * noise
        curve = replace(clean, time_s=TIME_S + random.normal(0, u_zero), signal=signal)
        measured = replace(disc, thickness_m=random.normal(disc.thickness_m, disc.u_thickness_m))
        result = evaluate(curve, measured, model)
        found.append((result.diffusivity_m2_s - truth.diffusivity_m2_s, result.u_m2_s))
    errors, u = np.array(found).T / truth.diffusivity_m2_s
    covered = np.mean(np.abs(errors) <= 1.96 * u)
    return float(covered), math.sqrt(np.mean(errors**2)), math.sqrt(np.mean(u**2))


def main() -> None:
    shots = int(sys.argv[1]) if sys.argv[1:] and sys.argv[1].isdigit() else 200
    print("Without noise: worst error for Biot numbers from 0 to 3 (aim: 0.5 %)")
    seen = replace(DISC, view_m=0.5 * POROUS.diameter_m)
    for model, disc in [*((model, DISC) for model in EFFECTS), ("spot", seen)]:
        curves = [clean_curve(true_disc(model, biot)) for biot in (0, 0.03, 0.3, 1, 2, 3)]
        named, auto = (
            max(abs(evaluate(c, disc, m).diffusivity_m2_s / 0.5e-6 - 1) for c in curves)
            for m in (model, "auto")
        )
        label = model + (", view given" if disc.view_m else "")
        print(f"  {label:17} by name {named:.3%}, chosen by the residuals {auto:.3%}")

    print("Classic methods over the truth at a Biot number of 1")
    found = evaluate(clean_curve(true_disc("face-loss", 1)), DISC).alternatives_m2_s
    expected = {"parker": 1.398, "cowan-5": 1.001, "cowan-10": 0.996, "clark-taylor": 0.990}
    for method, ratio in expected.items():
        print(f"  {method:17} {found[method] / 0.5e-6:.3f}, on exact curves {ratio:.3f}")

    print(f"Coverage of the 95 % interval in {shots} noisy shots (aim: 90 to 99 %)")
    cases = [(model, model, 0.0) for model in list(EFFECTS)[:5]]
    cases += [
        ("face-loss", "face-loss", 0.9),
        ("side-loss", "auto", 0.0),
        ("side-loss", "auto", 0.9),
    ]
    for physics, model, memory in cases:
        covered, error, u = coverage(true_disc(physics, 0.3), DISC, model, shots, memory)
        print(
            f"  {physics:12} as {model:12} {'correlated' if memory else 'white':10} noise:"
            f" {covered:.1%}; error {error:.2%}, stated {u:.2%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
