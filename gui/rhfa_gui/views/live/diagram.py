"""The rig in section, with its readings where they are taken. It is not to scale."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QBrush, QColor, QLinearGradient

from rhfa_daq.record import Run
from rhfa_gui.kit.numbers import (
    CELSIUS,
    HEATER_WATT,
    LITRE_PER_HOUR,
    MICROVOLT,
    MILLIBAR,
    PERCENT,
    Unit,
    known,
)
from rhfa_gui.kit.sketch import Pencil, Point, Sketch
from rhfa_gui.kit.theme import theme
from rhfa_gui.watch.alarms import is_stale
from rhfa_gui.watch.reader import Snapshot

_AXIS, _TOP, _BOTTOM = 350.0, 92.0, 392.0
# Half-widths, from the axis outwards.
_ROD, _BORE, _SAMPLE, _WALL, _JACKET = 7.0, 15.0, 122.0, 146.0, 166.0
_CALORIMETERS = {"upper": "Upper guard", "metering": "Metering", "lower": "Lower guard"}
_RADII = {"inner_k": ("Inner", 40.0), "middle_k": ("Middle", 70.0), "outer_k": ("Outer", 100.0)}
_GLOW = "#ff6a1f"
_FULL_GLOW_C = 900.0


class Diagram(Sketch):
    def __init__(self, run: Run) -> None:
        super().__init__(772, 474)
        self.setAccessibleName("Diagram of the rig")
        self._gases: list[str] = list(run.rig.gas_system.supply_outputs)
        self._snapshot: Snapshot | None = None

    def refresh(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.update()

    def draw(self, pencil: Pencil) -> None:
        if self._snapshot:
            _Drawing(pencil, self._snapshot).all(self._gases)


class _Drawing:
    def __init__(self, pencil: Pencil, snapshot: Snapshot) -> None:
        self.pencil, self.snapshot, self.colours = pencil, snapshot, theme()
        self.ink = self.colours.text if snapshot.live else self.colours.muted
        self.pipe = self.colours.tint(self.colours.muted, 0.6)
        self.water = self.colours.nth(0) if snapshot.live else self.colours.muted

    def all(self, gases: list[str]) -> None:
        self.gas_system(gases)
        self.chamber()
        self.heater()
        self.thermocouples()
        for place, name in enumerate(_CALORIMETERS):
            self.calorimeter(name, _TOP + 100 * place)
        for name, y in (("upper", _TOP + 100), ("lower", _TOP + 200)):
            self.guard_balance(name, y)
        self.labelled((552, 440), "Water inlet", "inlet_k", CELSIUS)
        self.labelled((680, 440), "Room", "room_k", CELSIUS)
        if not self.snapshot.live:
            stale = is_stale(self.snapshot)
            words = "⚠ STALE readings" if stale else "Last readings of the run"
            colour = self.colours.alarm if stale else self.colours.muted
            self.pencil.text((768, 18), words, colour, 16, "right", bold=stale)

    def labelled(self, at: Point, name: str, channel: str, unit: Unit, align: str = "left") -> None:
        self.pencil.text(at, name, self.colours.muted, 13, align)
        value = unit.text(self.snapshot.reading(channel))
        self.pencil.text((at[0], at[1] + 20), value, self.ink, 17, align, bold=True)

    def glow(self, channel: str) -> QColor:
        level_c = CELSIUS.convert(self.snapshot.reading(channel))
        share = min(max(level_c / _FULL_GLOW_C, 0.0), 1.0) if known(level_c) else 0.0
        colour = _GLOW if self.snapshot.live else self.colours.muted
        return QColor(self.colours.tint(colour, 0.04 + 0.6 * share))

    def chamber(self) -> None:
        pencil, colours = self.pencil, self.colours
        powder = colours.tint(colours.muted, 0.16)
        pencil.box(_around(_WALL, _TOP - 14, _BOTTOM + 14), powder, colours.muted, 6)
        sample = _around(_SAMPLE, _TOP + 10, _BOTTOM - 10)
        warmth = QLinearGradient(sample.topLeft(), sample.topRight())
        for place, channel in ((0.0, "outer_k"), (0.44, "bore_k")):
            warmth.setColorAt(place, self.glow(channel))
            warmth.setColorAt(1 - place, self.glow(channel))
        pencil.box(sample, QBrush(warmth), self.pipe, 3)
        pencil.box(_around(_BORE, _TOP + 10, _BOTTOM - 10), colours.card, self.pipe)
        left = _AXIS - (_SAMPLE + _BORE) / 2
        pencil.text((left, _TOP + 28), "Sample", colours.text, 13, "centre")
        pencil.text((left, _BOTTOM + 2), "Powder", colours.muted, 13, "centre")
        pencil.line((left + 22, 232), (_AXIS - _BORE, 232), colour=colours.muted, width=1)
        pencil.text((left, 232), "Bore", colours.text, 13, "centre")
        bore = CELSIUS.text(self.snapshot.reading("bore_k"))
        pencil.text((left, 252), bore, self.ink, 17, "centre", bold=True)

    def heater(self) -> None:
        on = self.snapshot.view.get("heater_on", False)
        rod = _GLOW if on and self.snapshot.live else self.colours.muted
        self.pencil.box(_around(_ROD, 56, 428), rod, radius=2)
        for name, y in (("top", 26.0), ("bottom", 440.0)):
            electrode = _around(
                24, y + (4 if name == "top" else -16), y + (34 if name == "top" else 14)
            )
            self.pencil.box(electrode, self.colours.tint(self.water, 0.25), self.water, 4)
            cooler = f"{name.capitalize()} cooler"
            self.labelled((_AXIS + 36, y), cooler, f"{name}_cooler_m3_s", LITRE_PER_HOUR)
        state = "Heater on" if on else "Heater off"
        self.labelled((_AXIS - 36, 26), state, "heater_power_w", HEATER_WATT, "right")

    def thermocouples(self) -> None:
        x_text = _AXIS + (_SAMPLE + _BORE) / 2
        for place, (channel, (name, radius)) in enumerate(_RADII.items()):
            y = _TOP + 56 + 82 * place
            self.pencil.disc((_AXIS + radius, y - 18), 4.5, self.ink, self.colours.card)
            self.pencil.text((x_text, y), name, self.colours.text, 13, "centre")
            value = CELSIUS.text(self.snapshot.reading(channel))
            self.pencil.text((x_text, y + 21), value, self.ink, 17, "centre", bold=True)

    def calorimeter(self, name: str, top: float) -> None:
        pencil, y = self.pencil, top + 50
        fill = self.colours.tint(self.water, 0.5 if name == "metering" else 0.22)
        for x in (_AXIS - _JACKET, _AXIS + _WALL):
            pencil.box(QRectF(x, top + 3, _JACKET - _WALL, 94), fill, self.water, 3)
        pencil.line((_AXIS + _JACKET, y), (600, y), colour=self.water, width=3)
        self.valve((570, y), self.colours.card, self.water)
        opening = PERCENT.text(self.snapshot.reading(f"{name}_opening"))
        pencil.text((566, y + 21), f"{opening} open", self.colours.muted, 13, "centre")
        self.labelled((618, y - 19), _CALORIMETERS[name], f"{name}_flow_m3_s", LITRE_PER_HOUR)
        outlet = CELSIUS.text(self.snapshot.reading(f"{name}_outlet_k"))
        pencil.text((618, y + 21), f"Outlet {outlet}", self.colours.muted, 13)

    def guard_balance(self, name: str, y: float) -> None:
        criteria = self.snapshot.view.get("criteria", []) if self.snapshot.live else []
        steady = next((c["steady"] for c in criteria if c["name"] == f"{name}_guard_w"), None)
        colour = self.colours.good if steady else self.colours.muted
        reading = MICROVOLT.text(self.snapshot.reading(f"{name}_imbalance_v"))
        self.pencil.line((_AXIS + _JACKET + 4, y), (610, y), colour=self.pipe, width=1, dashed=True)
        self.pencil.text((618, y), f"Imbalance {reading}{' ✓' if steady else ''}", colour, 13)

    def gas_system(self, gases: list[str]) -> None:
        pencil, manifold, inlet = self.pencil, 150.0, _BOTTOM + 6
        rows = [_TOP + 36 + 240 / max(len(gases), 4) * place for place in range(len(gases))]
        pencil.line((manifold, 72), (manifold, 440), colour=self.pipe, width=3)
        pencil.line((manifold, inlet), (_AXIS - _WALL, inlet), colour=self.pipe, width=3)
        for name, y in [*zip(gases, rows, strict=True), ("pump", 440.0)]:
            opened = self.snapshot.reading(f"valve_{name}") > 0.5
            colour = self.colours.accent if opened and self.snapshot.live else self.colours.muted
            pencil.line(
                (60, y), (manifold + 1.5, y), colour=colour if opened else self.pipe, width=3
            )
            self.valve((106, y), colour if opened else self.colours.card, colour)
            state = "OPEN" if opened else "shut"
            if not known(self.snapshot.reading(f"valve_{name}")):
                state = "unknown"
            pencil.text((106, y + 19), state, colour, 13, "centre", bold=opened)
            source = QRectF(6, y - 16, 56, 32)
            pencil.box(source, self.colours.card, colour, 16 if name == "pump" else 5)
            pencil.text((34, y), "Pump" if name == "pump" else name, None, 14, "centre")
        pencil.disc((manifold, 60), 14, self.colours.card, self.colours.muted)
        pencil.line((manifold, 60), (manifold + 7, 52), colour=self.ink, width=2)
        self.labelled((manifold - 22, 48), "Pressure", "pressure_pa", MILLIBAR, "right")

    def valve(self, at: Point, fill: str, edge: str) -> None:
        x, y = at
        corners = (x - 12, y - 8), (x + 12, y + 8), (x + 12, y - 8), (x - 12, y + 8)
        self.pencil.shape(*corners, fill=fill, edge=edge)


def _around(half_width: float, top: float, bottom: float) -> QRectF:
    return QRectF(_AXIS - half_width, top, 2 * half_width, bottom - top)
