"""The interface that every two-phase model stands behind."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.checks import require_porosity, require_positive

# In W/(m K): from below any insulation to above diamond.
_SOLID_RANGE = (1e-4, 5e3)
# Below this d ln λ / d ln λ_s, an error of 5 % in λ leaves the solid open by over 50 %.
_LEAST_SENSITIVITY = 0.1


class Constant(NamedTuple):
    """What a source leaves to the user. Only one with a `default` may be left out."""

    name: str
    low: float = 0.0
    high: float = math.inf
    default: float | None = None


@dataclass(frozen=True)
class Model:
    """`formula` takes the solid's and the gas's conductivity, the porosity, then the constants.

    A `physical` model stays between the series and parallel bounds wherever `holds`, a function
    of the ratio λ_gas / λ_s and the porosity, is true. `range` says the same in words.
    """

    name: str
    source: str
    formula: Callable[..., float]
    range: str = "any"
    holds: Callable[[float, float], bool] = lambda ratio, porosity: True
    constants: tuple[Constant, ...] = ()
    physical: bool = True

    def conductivity_w_mk(
        self,
        solid_w_mk: float,
        gas_w_mk: float,
        porosity: float,
        constants: Mapping[str, float] | None = None,
    ) -> float:
        """Raises `InputError` where the model has no positive, finite answer."""
        require_positive("The solid's conductivity", solid_w_mk)
        require_positive("The gas's conductivity", gas_w_mk)
        require_porosity(porosity)
        values = self._values(constants or {})
        try:
            result = self.formula(solid_w_mk, gas_w_mk, porosity, *values)
        except (ZeroDivisionError, OverflowError):
            result = math.nan
        if not 0 < result < math.inf:
            raise InputError(f"{self.name} gives no positive conductivity here. Use another model.")
        return result

    def solid_w_mk(
        self,
        conductivity_w_mk: float,
        gas_w_mk: float,
        porosity: float,
        constants: Mapping[str, float] | None = None,
    ) -> float:
        """The solid that gives this conductivity. Raises `InputError` where that is ill posed."""
        from scipy.optimize import brentq

        require_positive("The conductivity", conductivity_w_mk)

        def miss(log_solid: float) -> float:
            value = self.conductivity_w_mk(math.exp(log_solid), gas_w_mk, porosity, constants)
            return math.log(value / conductivity_w_mk)

        # From the top down, since some empirical forms turn round where the gas conducts best.
        high = math.log(_SOLID_RANGE[1])
        while miss(high) > 0 and miss(high - 1) > 0 and high > math.log(_SOLID_RANGE[0]):
            high -= 1
        if miss(high) * miss(high - 1) > 0:
            raise InputError(f"{self.name} cannot reach this conductivity with any solid.")
        root = brentq(miss, high - 1, high)
        if (miss(root + 0.01) - miss(root - 0.01)) / 0.02 < _LEAST_SENSITIVITY:
            raise InputError(f"{self.name} hardly depends on the solid here, so cannot give it.")
        return math.exp(root)

    def _values(self, given: Mapping[str, float]) -> list[float]:
        missing = [c.name for c in self.constants if c.default is None and c.name not in given]
        if missing:
            raise InputError(f"{self.name} needs --constant for {', '.join(missing)}.")
        values = [given.get(constant.name, constant.default or 0.0) for constant in self.constants]
        for (name, low, high, _), value in zip(self.constants, values, strict=True):
            if not (low <= value <= high and math.isfinite(value)):
                raise InputError(f"{self.name} needs {name} from {low:g} to {high:g}.")
        return values
