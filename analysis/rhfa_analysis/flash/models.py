"""The rear face's answer to an instant pulse, against the Fourier number a t / L².

Each model is the product of an axial part, inverted from its Laplace transform, and a radial part,
a Bessel series. A disc without losses tends to 1.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.special import j0, j1, jn_zeros

from rhfa_analysis.flash.shot import Array, Disc

Transform = Callable[[Mapping[str, float]], NDArray[np.complex128]]

# The transforms are inverted at few, fixed Fourier numbers, so that all that does not depend on a
# parameter is computed once. A spline, which is linear in its data, fills in the rest.
_COARSE = np.geomspace(1e-5, 30, 100)
FOURIER = np.geomspace(_COARSE[0], _COARSE[-1], 1200)
_REFINE = CubicSpline(np.log(_COARSE), np.eye(len(_COARSE)))(np.log(FOURIER))


def _talbot_contour(nodes: int) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """The upper half of the contour of Trefethen, Weideman and Schmelzer (2006), with weights."""
    angle = (np.arange(nodes // 2) + 0.5) * 2 * np.pi / nodes
    cot = 1 / np.tan(0.6407 * angle)
    z = nodes * (0.5017 * angle * cot - 0.6122 + 0.2645j * angle)
    slope = 0.5017 * (cot - 0.6407 * angle * (1 + cot**2)) + 0.2645j
    return z / _COARSE[:, None], 2 * np.exp(z) * slope / _COARSE[:, None]


_S, _WEIGHTS = _talbot_contour(18)
_Q = np.sqrt(_S)
_DECAY = np.exp(-_Q)
_EVEN = _Q * np.tanh(_Q / 2)
_ODD = _Q / np.tanh(_Q / 2)

_RADIAL_TERMS = 60
_J0_ZEROS = jn_zeros(0, _RADIAL_TERMS)
_J1_ZEROS = np.concatenate([[0], jn_zeros(1, _RADIAL_TERMS - 1)])


def _opaque(values: Mapping[str, float]) -> NDArray[np.complex128]:
    """Loss at both faces (Cowan 1963), and exchange between them (Mehling et al. 1998).

    The field is split into its even and odd parts about the midplane; only the odd part radiates.
    """
    biot, exchange = values["biot"], values.get("exchange", 0.0)
    return np.asarray((1 / (_EVEN + biot) - 1 / (_ODD + biot + 2 * exchange)) / 2)


def _penetrated(values: Mapping[str, float]) -> NDArray[np.complex128]:
    """Loss at both faces; the light is absorbed as exp(−x / depth) (McMasters et al. 1999)."""
    biot, mu = values["biot"], values["depth_squared"] ** -0.5
    through = np.exp(-mu)
    inward = (_Q + biot) * (through - _DECAY) / (_Q - mu)
    mirrored = (_Q - biot) * _DECAY * (1 - through * _DECAY) / (_Q + mu)
    echoes = (_Q + biot) ** 2 - ((_Q - biot) * _DECAY) ** 2
    return np.asarray(mu / (1 - through) * (inward + mirrored) / echoes)


@lru_cache(maxsize=8)
def _radial_roots(biot: float) -> Array:
    """The roots of β J₁(β) = Bi J₀(β), each between a zero of J₁ and the next of J₀."""
    roots = _J1_ZEROS + (_J0_ZEROS - _J1_ZEROS) * np.arctan2(biot, _J1_ZEROS) / (np.pi / 2)
    roots[0] = np.sqrt(2 * biot / (1 + 2 * biot / _J0_ZEROS[0] ** 2))
    for _ in range(4):
        zeroth, first = j0(roots), j1(roots)
        roots -= (roots * first - biot * zeroth) / (roots * zeroth + biot * first)
    return np.asarray(roots)


def _radial(values: Mapping[str, float], disc: Disc) -> Array:
    """The share that the side has not yet taken, as the detector sees it (Cape and Lehman 1963).

    The side has the faces' heat transfer coefficient.
    """
    assert disc.diameter_m is not None
    aspect = disc.diameter_m / 2 / disc.thickness_m
    roots = _radial_roots(max(values["biot"] * aspect, 1e-12))

    def mean_within(share: float) -> Array:
        reach = roots * min(max(share, 1e-6), 1.0)
        return np.asarray(2 * j1(reach) / reach)

    spot = disc.spot_m / disc.diameter_m if disc.spot_m else values.get("spot_area", 1.0) ** 0.5
    view = disc.view_m / disc.diameter_m if disc.view_m else values["view_area"] ** 0.5
    terms = mean_within(spot) * mean_within(view) / (j0(roots) ** 2 + j1(roots) ** 2)
    return np.asarray(np.exp(-np.outer(_COARSE, (roots / aspect) ** 2)) @ terms)


@dataclass(frozen=True)
class Parameter:
    name: str
    start: float
    low: float
    high: float


_BIOT = Parameter("biot", 0.1, 0.0, 50.0)
_EXCHANGE = Parameter("exchange", 0.02, 0.0, 20.0)  # between the faces, as a Biot number
# A small depth acts through its square: fitted as itself, it would stick at zero.
_DEPTH = Parameter("depth_squared", 0.004, 1e-8, 1.0)  # in thicknesses squared
_VIEW = Parameter("view_area", 0.5, 0.0, 1.0)  # as a share of the rear face
_SPOT = Parameter("spot_area", 0.95, 0.02, 1.0)  # as a share of the front face
# Spot and view can swap without changing the curve; the view is taken to be the smaller.
_NARROW_VIEW = Parameter("view_area", 0.25, 0.0, 0.5)


@dataclass(frozen=True)
class Model:
    name: str
    meaning: str
    transform: Transform
    own: tuple[Parameter, ...] = ()
    side_loss: bool = False

    def parameters(self, disc: Disc) -> tuple[Parameter, ...]:
        """What is fitted besides diffusivity, amplitude and baseline."""
        if not self.side_loss or disc.view_m:
            return (_BIOT, *self.own)
        return (_BIOT, *self.own, _NARROW_VIEW if self.fits_spot else _VIEW)

    @property
    def fits_spot(self) -> bool:
        return _SPOT in self.own

    def obstacle(self, disc: Disc) -> str:
        """Why it cannot be fitted to this disc, with the cure; empty if it can."""
        if self.side_loss and disc.diameter_m is None:
            return "needs the sample's diameter. Give --diameter-mm"
        if self.fits_spot and disc.spot_m is not None:
            return "fits the spot's size. Leave out --spot-mm, or choose side-loss"
        return ""

    def response(self, values: Mapping[str, float], disc: Disc) -> Array:
        """The rise at each of `FOURIER`."""
        rise = (_WEIGHTS * self.transform(values)).imag.sum(axis=1)
        if self.side_loss:
            rise *= _radial(values, disc)
        return np.asarray(_REFINE @ rise)


# The simplest comes first.
MODELS = (
    Model("face-loss", "loss at the faces", _opaque),
    Model("side-loss", "loss at the faces and the side", _opaque, side_loss=True),
    Model("radiation", "direct radiation between the faces", _opaque, (_EXCHANGE,)),
    Model("penetration", "absorption over a depth", _penetrated, (_DEPTH,)),
    Model("spot", "side loss and a beam narrower than the disc", _opaque, (_SPOT,), True),
    Model("radiation-side", "direct radiation and side loss", _opaque, (_EXCHANGE,), True),
    Model(
        "penetration-side", "absorption over a depth and side loss", _penetrated, (_DEPTH,), True
    ),
)
