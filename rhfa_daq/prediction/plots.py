"""The picture of pore size distributions."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rhfa_analysis.pores import Filling, PoreSample
from rhfa_analysis.pores.distribution import REGIME_ENDS
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C


def save_distributions(samples: Sequence[PoreSample], filling: Filling, path: Path) -> None:
    """Cumulative above and density below, over the gas's Knudsen regimes."""
    figure = Figure(figsize=(7.5, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    lines = []
    for sample in samples:
        sizes = sample.distribution
        lines += above.semilogx(sizes.diameters_m * 1e9, 100 * sizes.shares)
        diameters = sizes.sectors[0]
        below.semilogx(diameters * 1e9, 100 * sizes.density(diameters))
    legend = above.legend(lines, [sample.name for sample in samples], loc="lower left")
    for text in legend.get_texts():
        text.set_parse_math(False)
    above.set(ylabel="Volume in larger pores (%)", ylim=(0, 102))
    below.set(xlabel="Pore diameter (nm)", ylabel="Volume per decade (%)", ylim=(0, None))
    figure.suptitle(
        f"Knudsen regimes of {filling.gas} at {filling.t_k - ZERO_C:g} °C and "
        f"{filling.pressure_pa / PA_PER_MBAR:g} mbar",
        fontsize="medium",
    )
    _mark_regimes(above, below, filling.mean_free_path_m * 1e9)
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    path.write_bytes(picture.getvalue())


def _mark_regimes(above: Axes, below: Axes, mean_free_path_nm: float) -> None:
    low, high = above.get_xlim()
    ends = np.clip([mean_free_path_nm / end for end in REGIME_ENDS.values()], low, high).tolist()
    for index, (name, left, right) in enumerate(
        zip(REGIME_ENDS, ends, [high, *ends], strict=False)
    ):
        for axes in (above, below):
            axes.axvspan(left, right, color="0.93" if index % 2 else "white", zorder=0)
        if right / left > (high / low) ** 0.1:  # there is room for its name
            middle, words = (left * right) ** 0.5, name.replace("_", "\n")
            above.text(middle, 104, words, ha="center", va="bottom", fontsize="small")
    above.set_xlim(low, high)
