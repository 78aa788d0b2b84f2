"""What `rhfa fit` answers, as data and as text. It is imported inside the command."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rhfa_analysis import InputError
from rhfa_analysis.conductivity import rounded
from rhfa_daq.cli.console import print_table
from rhfa_daq.results import Fit, summary
from rhfa_daq.results.fits import differences, fitted, reference_k
from rhfa_daq.settings.section import ZERO_C

_MOST_COMPARED = 6


def summarise(
    source: Path, fits: Sequence[Fit], at_c: Sequence[float] = (), warnings: Sequence[str] = ()
) -> dict[str, Any]:
    if not fits:
        raise InputError(
            f"{source}: too few distinct temperature spans: it has no usable point to fit. "
            "`rhfa status` shows how far the run has come."
        )
    if not fitted(fits):
        raise InputError(": ".join(filter(None, [str(source), fits[0].label, fits[0].problem])))
    at_k = [t_c + ZERO_C for t_c in at_c]
    entries = [summary.fit_entry(fit, curve, at_k) for fit, curve in fitted(fits)]
    compared_at_k = (at_k or [reference_k(fits)]) if len(fits) <= _MOST_COMPARED else []
    negative = [
        f"The curve{f' in {label}' if label else ''} is negative at {row['temperature_c']:g} °C: "
        "the law does not hold there."
        for entry in entries
        for label in [entry["label"]]
        for row in entry["curve"]
        if row["conductivity_w_mk"] <= 0 and row["extrapolated"]
    ]
    return {
        "fits": entries,
        "unfitted": [{"label": fit.label, "reason": fit.problem} for fit in fits if not fit.curve],
        "differences": [
            summary.difference_entry(d) for t_k in compared_at_k for d in differences(fits, t_k)
        ],
        "warnings": [*warnings, *negative],
    }


def print_fits(answer: Mapping[str, Any]) -> None:
    if reading := answer.get("reading"):
        print(f"Read as: {reading}.\n")
    for change in answer.get("corrections", []):
        print(f"Corrected: {change}")
    for entry in answer["fits"]:
        _print_fit(entry)
    if answer["differences"]:
        rows = [
            [
                f"{entry['of']} − {entry['less']}",
                f"{entry['temperature_c']:g}",
                *rounded(entry["difference_w_mk"], entry["u_w_mk"]),
                "extrapolated" * entry["extrapolated"],
            ]
            for entry in answer["differences"]
        ]
        print_table(["Difference", "T (°C)", "Δλ (W/(m K))", "u", ""], rows)
    print("u is the standard uncertainty; U95 is half the 95 % interval.")
    sources = {s for entry in answer["fits"] for row in entry["curve"] for s in row["budget_w_mk"]}
    if "reading" in answer and "shared error" not in sources:
        print("It leaves out errors that all rows share; --shared-u-percent adds them.")


def _print_fit(entry: Mapping[str, Any]) -> None:
    low_c, high_c = entry["range_c"]
    name = f"{entry['label']}: " if entry["label"] else ""
    law = summary.law_text(entry["powers"])
    print(f"{name}λ = {law}, with T in K; measured from {low_c:.0f} to {high_c:.0f} °C")
    print(", ".join(f"{summary.letter(i)} = {c:.6g}" for i, c in enumerate(entry["coefficients"])))
    rows = [
        [
            f"{row['temperature_c']:g}",
            *rounded(row["conductivity_w_mk"], row["u_w_mk"]),
            rounded(row["conductivity_w_mk"], row["u95_w_mk"])[1],
            next(iter(row["budget_w_mk"]), ""),
            "extrapolated" * row["extrapolated"],
        ]
        for row in entry["curve"]
    ]
    print_table(["T (°C)", "λ (W/(m K))", "u", "U95", "Largest source", ""], rows)
