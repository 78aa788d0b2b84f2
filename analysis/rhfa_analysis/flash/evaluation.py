"""A shot's diffusivity: which model, why, and how sure."""

import math
from dataclasses import dataclass, field

import numpy as np

from rhfa_analysis.errors import InputError
from rhfa_analysis.flash.classic import METHODS, PARKER, classic_rates
from rhfa_analysis.flash.fitting import Fit, fit_model
from rhfa_analysis.flash.models import MODELS, Model
from rhfa_analysis.flash.rise import Rise, prepare
from rhfa_analysis.flash.shot import Array, Curve, Disc, Unusable

MODEL_NAMES = ("auto", *(model.name for model in MODELS), *METHODS)

# The fall in χ² that an effect must bring to be taken in. Every disc has a side, so two standard
# deviations do. Light inside the sample, or an uneven beam, mimics a detector's faults and needs
# five. With no baseline before the pulse, drift, narrow beam and heat loss mimic each other: ten.
_PRICE_SIDE = 2.0**2
_PRICE_DRIFT = 3.0**2
_PRICE_LIGHT = 5.0**2
_PRICE_UNCONFIRMED = 10.0**2

_MISFIT_WARNED = 0.01
_MISFIT_REFUSED = 0.03
_NOISE_REFUSED = 0.10
_PLAUSIBLE_M2_S = (1e-8, 3e-3)  # below any insulation, above diamond


@dataclass(frozen=True)
class Budget:
    """Relative standard uncertainties. Only the noise averages out over a sample's shots."""

    noise: float
    thickness: float
    timing: float
    model: float

    @property
    def total(self) -> float:
        return math.hypot(self.noise, self.thickness, self.timing, self.model)


@dataclass(frozen=True)
class Trace:
    """The block means that were fitted, and the fit, in the signal's own unit."""

    time_s: Array
    signal: Array
    fitted: Array


@dataclass(frozen=True)
class Evaluation:
    usable: bool
    reason: str  # why this model, or why the shot is unusable
    model: str = ""
    diffusivity_m2_s: float = math.nan
    budget: Budget | None = None
    half_time_s: float = math.nan
    parameters: dict[str, float] = field(default_factory=dict)
    alternatives_m2_s: dict[str, float] = field(default_factory=dict)  # by every model and method
    warnings: tuple[str, ...] = ()
    trace: Trace | None = None

    @property
    def u_m2_s(self) -> float:
        return self.diffusivity_m2_s * self.budget.total if self.budget else math.nan

    @classmethod
    def refused(cls, reason: str, trace: Trace | None = None) -> "Evaluation":
        return cls(False, reason, warnings=(f"Unusable, {reason}",), trace=trace)


def evaluate(curve: Curve, disc: Disc, model: str = "auto") -> Evaluation:
    """Never raises for a bad shot: it comes back unusable, with the reason.

    `model` is one of `MODEL_NAMES`. All models are fitted whichever is named, since their spread
    is part of the uncertainty.
    """
    if model not in MODEL_NAMES:
        raise InputError(f"There is no model {model!r}. Choose from {', '.join(MODEL_NAMES)}.")
    obstacles = {each.name: each.obstacle(disc) for each in MODELS}
    if obstacles.get(model):
        raise InputError(f"The model {model} {obstacles[model]}.")
    models = [each for each in MODELS if not obstacles[each.name]]
    try:
        return _evaluate(curve, disc, _fit_all(models, prepare(curve), disc), model)
    except Unusable as fault:
        return Evaluation.refused(str(fault))


def _fit_all(models: list[Model], rise: Rise, disc: Disc) -> list[Fit]:
    fits: list[Fit] = []
    for model in models:
        # Each search starts from the best fit so far of a model that this one contains.
        parameters = set(model.parameters(disc))
        within = [fit for fit in fits if set(fit.model.parameters(disc)) <= parameters]
        start = min(within, key=lambda fit: fit.squares, default=None)
        level = fit_model(model, rise, disc, False, start)
        fits += [level, fit_model(model, rise, disc, True, level)]
    return fits


def _price(fit: Fit) -> float:
    model = fit.model
    price = _PRICE_SIDE * model.side_loss + _PRICE_LIGHT * len(model.own)
    if not fit.rise.has_baseline and (fit.drifts or model.fits_spot):
        return price + _PRICE_UNCONFIRMED
    return price + _PRICE_DRIFT * fit.drifts


class _Contest:
    """All fits of one shot, on one scale of χ²: that of the noise which the best one leaves."""

    def __init__(self, fits: list[Fit]) -> None:
        self.fits = fits
        self._variance = min(fits, key=lambda fit: fit.squares).variance

    def chi_squared(self, fit: Fit) -> float:
        return fit.squares / self._variance

    def winner(self, name: str | None = None) -> Fit:
        entrants = [fit for fit in self.fits if name in (None, fit.model.name)]
        return min(entrants, key=self._score)

    def _score(self, fit: Fit) -> float:
        return self.chi_squared(fit) + _price(fit)

    def spread_about(self, rate: float, trusted: str) -> float:
        """The relative distance to the other fits, each weighted by Schwarz's criterion.

        Side loss is not penalised, as it is there whether or not the residuals show it. But where
        the user has named a model, to leave it counts as one more parameter.
        """
        named = any(fit.model.name == trusted for fit in self.fits)
        extras = [
            len(fit.model.own) + fit.drifts + (named and fit.model.name != trusted)
            for fit in self.fits
        ]
        scores = np.array([self.chi_squared(fit) for fit in self.fits])
        scores += math.log(len(self.fits[0].residuals)) * np.array(extras)
        distances = np.array([fit.rate / rate - 1 for fit in self.fits])
        return math.sqrt(np.average(distances**2, weights=np.exp((scores.min() - scores) / 2)))

    def why(self, chosen: Fit) -> str:
        plain = self.fits[0]
        effects = chosen.model.meaning + (", with a drifting baseline" if chosen.drifts else "")
        if chosen is not plain:
            gain = self.chi_squared(plain) - self.chi_squared(chosen)
            return (
                f"The residuals call for {effects}: χ² is {gain:.0f} lower than with face loss"
                f" alone, where {_price(chosen):.0f} is required."
            )
        rival = min(self.fits[1:], key=self._score)
        gain = max(self.chi_squared(plain) - self.chi_squared(rival), 0)
        return (
            f"Loss at the faces is enough: the nearest rival ({rival.model.name}"
            f"{' with drift' if rival.drifts else ''}) lowers χ² by {gain:.0f},"
            f" where {_price(rival):.0f} is required."
        )


def _evaluate(curve: Curve, disc: Disc, fits: list[Fit], asked: str) -> Evaluation:
    contest = _Contest(fits)
    best = contest.winner()
    fit = best if asked in ("auto", *METHODS) else contest.winner(asked)
    rise, outline = fit.rise, fit.rise.outline
    trace = Trace(
        rise.time_s,
        outline.base + outline.height * rise.level,
        outline.base + outline.height * (fit.shape + fit.baseline),
    )
    if fault := _fault(fit):
        return Evaluation.refused(fault, trace)

    rates = {each.model.name: contest.winner(each.model.name).rate for each in fits}
    # Without a baseline, only the plainest model says where the rise starts from.
    guide = best if rise.has_baseline else fits[0]
    since = rise.time_s - rise.pulse.centre_s
    rates |= classic_rates(since, rise.level - guide.baseline, guide.shape)
    name = fit.model.name if asked == "auto" else asked
    if name not in rates:
        return Evaluation.refused(f"too short, or too far from the ideal, for {name}.", trace)

    u_zero = rise.interval_s / math.sqrt(12) if curve.u_time_zero_s is None else curve.u_time_zero_s
    budget = Budget(
        noise=fit.u_noise,
        thickness=2 * disc.u_thickness_m / disc.thickness_m,
        timing=fit.per_delay * math.hypot(u_zero, rise.pulse.u_centre_s),
        model=contest.spread_about(rates[name], asked),
    )
    diffusivities = {key: rate * disc.thickness_m**2 for key, rate in rates.items()}
    return Evaluation(
        usable=True,
        reason=contest.why(best) if asked == "auto" else "Asked for by name.",
        model=name,
        diffusivity_m2_s=diffusivities[name],
        budget=budget,
        half_time_s=PARKER / rates.get("parker", math.nan),
        parameters=_in_units(fit, disc),
        alternatives_m2_s=diffusivities,
        warnings=(*rise.warnings, *_doubts(fit, best, diffusivities[name], disc)),
        trace=trace,
    )


def _fault(fit: Fit) -> str:
    if fit.misfit > _MISFIT_REFUSED or fit.shape.max() < 0.5:
        return (
            f"badly fitted: the curve strays from {fit.model.name} by {fit.misfit:.1%} of its"
            " height. Check the coating, the detector, time zero and the pulse."
        )
    if not fit.u_noise <= _NOISE_REFUSED:
        return f"too noisy: the noise alone leaves {fit.u_noise:.0%} of doubt. Raise the energy."
    if fit.rate * (fit.rise.time_s[-1] - fit.rise.pulse.centre_s) < 0.2:
        return "too short: the record ends before the heat has crossed. Record for ten half times."
    return ""


def _doubts(fit: Fit, best: Fit, diffusivity: float, disc: Disc) -> list[str]:
    doubts = []
    if fit.misfit > _MISFIT_WARNED:
        doubts.append(f"The curve strays from the model by {fit.misfit:.1%} of its height.")
    departure = diffusivity / (best.rate * disc.thickness_m**2) - 1
    if abs(departure) > max(0.02, 2 * best.u_noise):
        doubts.append(
            f"This is {departure:+.1%} from {best.model.name}, which the residuals favour."
        )
    if fit.rise.pulse.end_s > 0.5 * fit.rise.outline.half_time_s:
        doubts.append("The pulse lasts over half the half time: the result leans on its shape.")
    if not _PLAUSIBLE_M2_S[0] <= diffusivity <= _PLAUSIBLE_M2_S[1]:
        doubts.append("No solid is likely to have this diffusivity. Check the units.")
    return doubts


def _in_units(fit: Fit, disc: Disc) -> dict[str, float]:
    values, rise = fit.values, fit.rise
    found = {"biot": values["biot"]}
    if "exchange" in values:
        found["exchange_biot"] = values["exchange"]
    if "depth_squared" in values:
        found["depth_m"] = math.sqrt(values["depth_squared"]) * disc.thickness_m
    for part in ("spot", "view"):
        if f"{part}_area" in values and disc.diameter_m:
            found[f"{part}_m"] = math.sqrt(values[f"{part}_area"]) * disc.diameter_m
    if fit.drifts:
        slope = (fit.baseline[-1] - fit.baseline[0]) / (rise.time_s[-1] - rise.time_s[0])
        found["drift_per_s"] = float(slope * rise.outline.height)
    return found
