"""A porous material, and the twelve that Raed (2013) measured."""

from dataclasses import dataclass

from rhfa_analysis.pores.checks import require_porosity
from rhfa_analysis.pores.distribution import Distribution


@dataclass(frozen=True)
class Material:
    """What the gas exchange models need. The rest is known for published materials only."""

    name: str
    porosity: float
    distribution: Distribution
    coupling_exponent: float | None = None
    bulk_density_kg_m3: float | None = None
    most_frequent_m: float | None = None
    knudsen_ratio: float | None = None
    source: str = ""

    def __post_init__(self) -> None:
        require_porosity(self.porosity)


# Bulk density in kg/m³, porosity in %, d10, d50, d90 and the most frequent size in nm, the
# Knudsen ratio in nitrogen, and the coupling exponent.
_PUBLISHED = {
    "a1": (1000, 67.4, 34277, 6389, 784, 6065, 8.39, 0.74),
    "a2": (639, 75.7, 50000, 16000, 700, 81185, 4.30, 0.74),
    "a3": (250, 87.4, 50500, 13000, 7000, 10255, 2.45, 0.74),
    "b1": (215, 90.4, 771, 292, 200, 564, 2.17, 0.85),
    "b2": (275, 90.8, 300, 250, 90, 554, 1.97, 0.85),
    "b3": (260, 93.1, 222, 182, 19, 389, 1.86, 0.85),
    "b4": (217, 93.4, 56900, 180, 15, 465, 1.48, 0.99),
    "c1": (272, 92.3, 16800, 1000, 12, 23.6, 0.69, 1.60),
    "c2": (225, 92.2, 67530, 867, 17, 14.8, 0.68, 1.60),
    "c3": (370, 90.0, 36676, 490, 15, 15.2, 0.66, 1.60),
    "c4": (305, 91.3, 17600, 350, 7, 13.8, 0.62, 1.60),
    "c5": (235, 93.5, 4000, 200, 7, 13.7, 0.49, 1.60),
}

MATERIALS = {
    name: Material(
        name,
        percent / 100,
        Distribution.from_percentiles(d10 * 1e-9, d50 * 1e-9, d90 * 1e-9),
        coupling_exponent=exponent,
        bulk_density_kg_m3=density,
        most_frequent_m=frequent * 1e-9,
        knudsen_ratio=ratio,
        source="Raed (2013), tables XVI, XIX and XXIV",
    )
    for name, (density, percent, d10, d50, d90, frequent, ratio, exponent) in _PUBLISHED.items()
}


def built_in(name: str) -> Material | None:
    """The published material of this name, in upper or lower case."""
    return MATERIALS.get(name.strip().lower())
