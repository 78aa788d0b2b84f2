"""From the sample's thermocouples to one temperature on each radius, and to the bore's."""

import math

from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.campaign import Sample
from rhfa_drivers.roles import Flag

RINGS = ("inner_k", "middle_k", "outer_k")

# No conductivity rises so steeply that the inner layer's slope is less than this of the outer's.
_LEAST_SLOPE_RATIO = 0.5


class Ring:
    """The thermocouples on one radius. Their mean does not jump when one of them drops out."""

    def __init__(self, sample: Sample, indices: list[int]) -> None:
        self.channels = [f"sample_{index + 1}_k" for index in indices]
        self.log_radius = sum(math.log(sample.radii_mm[i]) for i in indices) / len(indices)
        self._excess_k = [0.0] * len(indices)  # over the mean, when all were last read

    def mean_k(self, values: dict[str, float]) -> float:
        readings = [values[channel] for channel in self.channels]
        mean = sum(readings) / len(readings)
        if mean == mean:
            self._excess_k = [reading - mean for reading in readings]
            return mean
        left = [r - e for r, e in zip(readings, self._excess_k, strict=True) if r == r]
        return sum(left) / len(left) if left else math.nan

    def hottest_k(self, values: dict[str, float]) -> float:
        return max((v for c in self.channels if (v := values[c]) == v), default=math.nan)


class Profile:
    def __init__(self, sample: Sample) -> None:
        self.rings = [Ring(sample, indices) for indices in sample.rings()]
        self._log_bore = math.log(sample.bore_radius_mm)

    def derive(self, scan: Scan) -> None:
        values = scan.values
        _, middle, outer = means = [ring.mean_k(values) for ring in self.rings]
        bore = self._bore_k(self.rings[0].hottest_k(values), middle, outer)
        for name, value in zip((*RINGS, "bore_k"), (*means, bore), strict=True):
            scan.put(name, (value, Flag.OK if value == value else Flag.SENSOR_FAULT))

    def _bore_k(self, inner_k: float, middle_k: float, outer_k: float) -> float:
        """Along ln r, by whichever of three curves comes out hottest.

        It starts from the hottest inner thermocouple, since one that slips reads too cool.
        """
        x1, x2, x3 = (ring.log_radius for ring in self.rings)
        reach = x1 - self._log_bore
        if math.isnan(middle_k):
            return inner_k + max((inner_k - outer_k) / (x3 - x1), 0.0) * reach
        inner_slope, outer_slope = (
            (inner_k - middle_k) / (x2 - x1),
            (middle_k - outer_k) / (x3 - x2),
        )
        # Errs on the hot side at steady state, where conductivity rises with temperature.
        straight = inner_k + max(inner_slope, 0.0) * reach
        # While the sample takes up heat, the profile steepens inwards.
        bent = straight + (inner_slope - outer_slope) / (x3 - x1) * reach * (x2 - self._log_bore)
        from_outside = middle_k + _LEAST_SLOPE_RATIO * outer_slope * (x2 - self._log_bore)
        return max(straight, bent, from_outside)  # NaN only if `straight` is
