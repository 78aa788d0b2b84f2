"""The report of a laser flash run."""

import math

from matplotlib.axes import Axes

from rhfa_daq.flash.comparison import COVERAGE, Values, curve_values, mean_values, radial_curves
from rhfa_daq.flash.results import MM2_PER_M2, FlashResults, ShotResult
from rhfa_daq.flash.shots import FlashRun
from rhfa_daq.report import figures
from rhfa_daq.report.page import Page
from rhfa_daq.report.sections.apparatus import instruments
from rhfa_daq.report.wording import LAMBDA_UNIT, celsius, number
from rhfa_daq.settings.section import ZERO_C

_METHOD = (
    "A laser pulse heats the front of the disc, and a detector follows the rear. Each record is "
    "fitted as a whole, with the finite pulse: with loss at the faces (Cowan 1963), at the side "
    "too (Cape and Lehman 1963), with direct radiation (Mehling et al. 1998), with absorption over"
    " a depth (McMasters et al. 1999) and with a narrow beam, each with and without a drifting "
    "baseline. Unless a model was named, the simplest that the residuals support gives the result."
    " Thickness, timing and the spread between plausible models are shared by a level's shots and "
    "do not average out. The temperature is as the furnace's sensor or the operator gave it; its "
    "error and the disc's thermal expansion are not allowed for."
)


def results(page: Page) -> str:
    flash = FlashRun(page.run, page.corrections)
    found = flash.results()
    sections = [
        _diffusivity(page, found),
        _conductivity(page, flash, found),
        _fits(page, found),
        page.section("Method", _METHOD),
        _setup(page, flash),
        _shots(page, found),
    ]
    return "\n".join(sections)


def _draw(axes: Axes, curve: Values, series: int, scale: float, **style: object) -> None:
    colour, t_c = figures.colour(series), curve.temperature_k - ZERO_C
    value, reach = curve.value * scale, curve.reach * scale
    axes.fill_between(t_c, value - reach, value + reach, color=colour, alpha=0.14, lw=0)
    axes.plot(t_c, value, color=colour, **style)  # type: ignore[arg-type]


def _mark(axes: Axes, means: Values, series: int, scale: float, label: str) -> None:
    axes.errorbar(
        means.temperature_k - ZERO_C,
        means.value * scale,
        means.reach * scale,
        fmt=figures.marker(series),
        color=figures.colour(series),
        capsize=2,
        label=label,
    )


def _diffusivity(page: Page, found: FlashResults) -> str:
    usable = sum(shot.evaluation.usable for shot in found.shots)
    count = f"{usable} of {len(found.shots)} shots are usable."
    if not found.series:
        return page.section("Thermal diffusivity", count)
    figure, (axes,) = figures.panels(3.0)
    for index, series in enumerate(found.series):
        if curve := curve_values(series):
            _draw(axes, curve, index, MM2_PER_M2)
        _mark(axes, mean_values(series), index, MM2_PER_M2, series.atmosphere)
    axes.set(xlabel="Temperature in °C", ylabel="Thermal diffusivity a in mm²/s")
    axes.legend()
    caption = "Means of the shots and a = A T³ + B T² + C (Raed 2013, eq. 60), with 95 % intervals."
    picture = page.figure("diffusivity", figure, caption)
    return page.section(
        "Thermal diffusivity", count, picture, _means(page, found), _law(page, found)
    )


def _interval(value: float, u: float) -> str:
    reach = COVERAGE * u
    if not reach > 0:
        return number(value, ".4g")
    form = f".{max(1 - math.floor(math.log10(reach)), 0)}f"
    return f"{number(value, form)} ± {number(reach, form)}"


def _means(page: Page, found: FlashResults) -> str:
    headings = ["Atmosphere", "Temperature in °C", "Shots", "a in mm²/s", f"λ in {LAMBDA_UNIT}"]
    columns = 5 if found.capacity else 4
    rows = [
        [
            row["atmosphere"],
            number(row["temperature_c"], ".1f"),
            str(row["shots"]),
            _interval(row["diffusivity_mm2_s"], row["u_mm2_s"]),
            _interval(row["conductivity_w_mk"], row["u_w_mk"]),
        ][:columns]
        for row in found.mean_rows()
    ]
    return page.table("Means at each temperature, with 95 % intervals.", headings[:columns], rows)


def _law(page: Page, found: FlashResults) -> str:
    rows = [
        [
            row["atmosphere"],
            *(number(row[key], ".5e") for key in ("a_mm2_s_k3", "b_mm2_s_k2", "c_mm2_s")),
            f"{row['from_c']:.0f} to {row['to_c']:.0f}",
        ]
        for row in found.curve_rows()
    ]
    headings = ["Atmosphere", "A in mm²/(s K³)", "B in mm²/(s K²)", "C in mm²/s", "Range in °C"]
    caption = "Coefficients for T in kelvin. The curve interpolates; it does not hold outside."
    return page.table(caption, headings, rows) if rows else ""


def _conductivity(page: Page, flash: FlashRun, found: FlashResults) -> str:
    if not found.series:
        return ""
    if found.capacity is None:
        cure = "Give density_kg_m3 and heat_capacity_j_kgk in the run's corrections.toml to see it."
        return page.section("Thermal conductivity", cure)
    radial, doubt = radial_curves(flash)
    names = list(dict.fromkeys([*(series.atmosphere for series in found.series), *radial]))
    figure, (axes,) = figures.panels(3.0)
    for name, curve in radial.items():
        _draw(axes, curve, names.index(name), 1, linestyle="--", label=f"{name}, radial heat flow")
    for index, series in enumerate(found.series):
        if fitted := curve_values(series):
            line = fitted.as_conductivity(found.capacity)
            axes.plot(line.temperature_k - ZERO_C, line.value, color=figures.colour(index))
        means = mean_values(series).as_conductivity(found.capacity)
        _mark(axes, means, index, 1, f"{series.atmosphere}, laser flash")
    axes.set(xlabel="Temperature in °C", ylabel=f"Thermal conductivity λ in {LAMBDA_UNIT}")
    axes.legend(ncols=1 + bool(radial))
    caption = "λ = a ρ cₚ with 95 % intervals, which include those of density and heat capacity."
    if radial:
        caption += " Dashed: the true conductivity from the radial heat flow apparatus."
    return page.section("Thermal conductivity", doubt, page.figure("conductivity", figure, caption))


def _fits(page: Page, found: FlashResults) -> str:
    """The last usable shot of each atmosphere, so that a reader can judge the fit."""
    last = {shot.atmosphere: shot for shot in found.shots if shot.evaluation.usable}
    if not last:
        return ""
    figure, (above, below) = figures.panels(2.4, 1.1)
    for index, shot in enumerate(last.values()):
        trace = shot.evaluation.trace
        assert trace is not None
        colour, height = figures.colour(index), trace.fitted.max() - trace.fitted.min()
        label = f"Shot {shot.label}: {shot.atmosphere}, {celsius(shot.temperature_k)} °C"
        above.plot(trace.time_s, trace.signal, color=colour, lw=2.5, alpha=0.45, label=label)
        above.plot(trace.time_s, trace.fitted, color="black", lw=0.5)
        below.plot(trace.time_s, 100 * (trace.signal - trace.fitted) / height, color=colour, lw=0.5)
    above.set_ylabel("Detector in V")
    above.legend()
    below.set(xlabel="Time since the pulse in s", ylabel="Residual in %")
    caption = "The last shot in each atmosphere, with its model in black. " + " ".join(
        f"Shot {shot.label}: {shot.evaluation.reason}" for shot in last.values()
    )
    return page.section("Fits", page.figure("shots", figure, caption))


def _setup(page: Page, flash: FlashRun) -> str:
    sample, laser = flash.sample, flash.rig.laser
    heat_capacity = ", ".join(f"{value:g}" for value in sample.heat_capacity_j_kgk)
    at = ", ".join(f"{t_c:g}" for t_c in sample.heat_capacity_at_c)
    facts = {
        "Name": sample.name,
        "Material": sample.material,
        "Notes": sample.notes,
        "Size": f"{sample.thickness_mm:g} mm thick (standard uncertainty "
        f"{sample.u_thickness_mm:g} mm), {sample.diameter_mm:g} mm across",
        "Density": sample.density_kg_m3
        and f"{sample.density_kg_m3:g} kg/m³ (standard uncertainty {sample.u_density_percent:g} %)",
        "Heat capacity": heat_capacity
        and f"{heat_capacity} J/(kg K){f' at {at} °C' if at else ''} (standard uncertainty "
        f"{sample.u_heat_capacity_percent:g} %)",
        "Pulse": f"{laser.pulse_ms:g} ms, taken as rectangular",
        "Temperature": "By the controller's sensor"
        if flash.rig.heater
        else "By the operator's word",
        "Corrected afterwards": "; ".join(f"{key} = {new}" for key, new in flash.changes.items()),
    }
    return page.section("Sample and rig", page.render("facts.html", facts=facts), instruments(page))


def _shot_row(shot: ShotResult) -> list[str]:
    found, shares = shot.evaluation, shot.as_json()["u_percent"]
    return [
        shot.label,
        shot.atmosphere,
        celsius(shot.temperature_k, ".1f"),
        number(found.diffusivity_m2_s * MM2_PER_M2, "#.4g"),
        *(number(shares.get(name), ".2f") for name in ("noise", "thickness", "timing", "model")),
        number(found.parameters.get("biot"), ".2f"),
        found.model + " with drift" * ("drift_per_s" in found.parameters),
        " ".join(found.warnings),
    ]


def _shots(page: Page, found: FlashResults) -> str:
    if not found.shots:
        return ""
    headings = ["No.", "In", "°C", "a in mm²/s", "Noise", "Thickness", "Timing", "Spread", "Biot"]
    caption = "Every shot, with the standard uncertainty from each source in per cent."
    rows = map(_shot_row, found.shots)
    return page.section(
        "Shots", page.table(caption, [*headings, "Model", "Remarks"], rows, words=(1, 9, 10))
    )
