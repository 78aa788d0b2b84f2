"""What was measured, with what, and how."""

from markupsafe import Markup

from rhfa_analysis.conductivity.uncertainty import error
from rhfa_daq.report.page import Page
from rhfa_daq.report.wording import law, plus_minus

_CALIBRATIONS = {
    "metering_length_mm": ("Metering length", "mm"),
    "thermopile_uv_k": ("Thermopile sensitivity", "µV/K"),
    "thermopile_offset_uv": ("Thermopile offset", "µV"),
    "imbalance_uv_k": ("Imbalance sensors' sensitivity", "µV/K"),
    "imbalance_offset_uv": ("Offset of each imbalance sensor", "µV"),
    "flow_factor": ("Flowmeter factor", ""),
    "gauge_volume_ml": ("Timed volume", "ml"),
    "room_w_k": ("Conductance to the room", "W/K"),
    "room_offset_k": ("Offset of the room's temperature", "K"),
    "guard_w_k": ("Conductance to each guard", "W/K"),
    "thermocouple_offset_k": ("Offset of each thermocouple", "K"),
    "thermocouple_gain_percent": ("Gain error of each thermocouple", "%"),
    "junction_offset_k": ("Offset of the cold junction", "K"),
    "water_factor": ("Factor on the water's heat capacity", ""),
    "end_loss_percent": ("Axial end loss", "%"),
}


def method(page: Page) -> str:
    results = page.results
    text = page.render("method.html", setup=results.setup, law=law(results.powers))
    return page.section("Method", text)


def sample(page: Page) -> str:
    setup = page.results.setup
    given, sensors = setup.sample, setup.rig.sensors.sample
    facts = {
        "Name": given.name,
        "Material": given.material,
        "Notes": given.notes,
        "Size": f"{given.length_mm:g} mm long, {2 * given.outer_radius_mm:g} mm across, "
        f"with a bore of {2 * given.bore_radius_mm:g} mm",
        "Temperature limit": f"{given.limit_c:g} °C",
    }
    if tempering := setup.campaign.tempering:
        facts["Tempering"] = f"{tempering.hold_h:g} h at {tempering.level_c:g} °C"
    rows = [
        [
            str(index),
            sensor.type,
            str(sensor.channel),
            f"{radius_mm:.2f} ± {given.u_radius_mm:.2f}",
            "left out" * (index in setup.corrections.exclude_thermocouples),
        ]
        for index, (sensor, radius_mm) in enumerate(zip(sensors, given.radii_mm, strict=False), 1)
    ]
    table = page.table(
        "The sample's thermocouples, with the standard uncertainty of their radii.",
        ["No.", "Type", "Channel", "Radius in mm", ""],
        rows,
        words=(1, 4),
    )
    return page.section("Sample", page.render("facts.html", facts=facts), table)


def rig(page: Page) -> str:
    return page.section("Rig and calibrations", instruments(page), _calibrations(page))


def instruments(page: Page) -> Markup:
    """For any kind of rig. Addresses stay out, as a report is passed around."""
    identities = page.run.identities()
    rows = [
        [key, connection.model, identities.get(key) or "–"]
        for key, _, connection in page.run.rig.connections()
    ]
    caption = f"Instruments of the rig{f' “{page.run.rig.name}”' if page.run.rig.name else ''}."
    return page.table(caption, ["Role", "Model", "Its own identity"], rows, words=(0, 1, 2))


def _calibrations(page: Page) -> Markup:
    setup, rows = page.results.setup, []
    for key, entry in setup.calibrations:
        name, unit = _CALIBRATIONS.get(key, (key, ""))
        remarks = {
            "corrected": key in setup.corrections.calibrations,
            "assumed": key in setup.assumed(),
            "overdue": entry.due is not None and entry.due < page.results.measured_on,
        }
        rows.append(
            [
                name,
                plus_minus(entry.value + error(entry.u, key)) if entry.u else f"{entry.value:g}",
                unit,
                str(entry.due or "–"),
                ", ".join(remark for remark, holds in remarks.items() if holds),
            ]
        )
    caption = (
        "Calibrations, with their standard uncertainties. One that is marked “assumed” still has "
        "the program's default, which was not measured on any rig."
    )
    headings = ["Quantity", "Value", "Unit", "Due", ""]
    return page.table(caption, headings, rows, words=(0, 2, 3, 4))
