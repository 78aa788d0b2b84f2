"""Which settings stand on which sheet of the set-up page."""

from collections.abc import Callable, Iterator, Sequence
from typing import get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from PyQt6.QtWidgets import QScrollArea, QWidget

from rhfa_daq.settings.instruments import Connection
from rhfa_drivers import models
from rhfa_gui.kit.numbers import caption
from rhfa_gui.kit.widgets import STRETCH, Card, Label, Part, column, ems, scrolled
from rhfa_gui.setup.cross_section import CrossSection
from rhfa_gui.setup.doctor import DoctorCard
from rhfa_gui.setup.document import Document, Key, dotted, section_of
from rhfa_gui.setup.files import CAMPAIGN, RIG, Documents
from rhfa_gui.setup.form import Form, Line, Reshape
from rhfa_gui.setup.spelling import write

_COLUMNS = [name for name in Connection.model_fields if name != "options"]
_ADDRESSES = (
    "An address is a VISA resource, a serial port such as COM3, socket://host:port or "
    "usb:SERIAL-NUMBER. One that starts with “unset:” is never contacted."
)
_TITLES = ["Sample", "Sequence", "Instruments", "Wiring and limits", "Calibrations"]


class Sheets:
    """Every setting of both files has a field here, with no list of them to keep up."""

    def __init__(self, documents: Documents, changed: Callable[[], None], reshape: Reshape) -> None:
        self.forms = {
            name: Form(document, changed, reshape) for name, document in documents.items()
        }
        campaign, rig = self.forms[CAMPAIGN], self.forms[RIG]
        self.cross_section = CrossSection()
        self.cross_section.setMinimumHeight(ems(17))
        self.doctor = DoctorCard(rig.document)
        sample: list[Part] = [*campaign.cards(["sample"])]
        if campaign.document.get(("sample", "radii_mm")) is not None:
            sample.insert(0, (Card("", (self.cross_section, 1)), 20))
        self._lines = lines = list(_instruments(rig.document))
        tables, fields = _tables(rig.document.model), rig.document.model.model_fields
        connections = {name: fields[name] for name in tables if _is_connection(fields[name])}
        placed = {"calibrations", *connections, *(line.key[0] for line in lines)}
        instruments = Card(
            "Instruments",
            Label(_ADDRESSES, "muted", wrap=True),
            rig.grid(lines, _COLUMNS),
            *rig.additions((), connections),
        )
        sheets: tuple[Sequence[Part], ...] = (
            sample,
            campaign.cards(name for name in _tables(campaign.document.model) if name != "sample"),
            [instruments, self.doctor, *_further_cards(rig, lines)],
            rig.cards(name for name in tables if name not in placed),
            rig.cards(name for name in tables if name == "calibrations"),
        )
        self.areas: dict[str, QScrollArea] = {
            title: scrolled(column(*cards, STRETCH))
            for title, cards in zip(_TITLES, sheets, strict=True)
            if cards
        }

    def suggest_options(self) -> None:
        """Shows each model's own options, with their defaults, in its empty field."""
        rig = self.forms[RIG]
        for line in self._lines:
            model = models().get(str(rig.document.get((*line.key, "model"))))
            fields = model.options.model_fields if model else {}
            defaults = {name: f.default for name, f in fields.items() if f.default is not None}
            hint = ", ".join(filter(None, [write(defaults), *sorted(fields.keys() - defaults)]))
            rig.widget(dotted((*line.key, "options"))).setPlaceholderText(hint or "It has none")

    def title_of(self, place: QWidget) -> str:
        return next(t for t, area in self.areas.items() if place in area.findChildren(QWidget))


def _tables(model: type[BaseModel]) -> list[str]:
    return [name for name, field in model.model_fields.items() if section_of(field)]


def _is_connection(field: FieldInfo) -> bool:
    section = section_of(field)
    return section is not None and issubclass(section, Connection)


def _instruments(rig: Document) -> Iterator[Line]:
    for name in _tables(rig.model):
        field = rig.model.model_fields[name]
        section = section_of(field)
        assert section is not None
        if not _is_connection(field):
            for part, inner in section.model_fields.items():
                if section_of(inner) is Connection:
                    yield _line((name, part), Connection)
        elif get_origin(field.annotation) is not dict:
            optional = field.default is None
            if not optional or rig.get((name,)) is not None:
                yield _line((name,), section, removable=optional)
        elif isinstance(entries := rig.get((name,)), dict):
            yield from (
                _line((name, entry), section, removable=len(entries) > 1) for entry in entries
            )


def _line(key: Key, section: type[BaseModel], *, removable: bool = False) -> Line:
    table = str(key[0])
    names = [name for name, model in models().items() if model.role in (table, table[:-1])]
    title = caption(f"{key[1]} {table[:-1]}" if len(key) > 1 else table)
    return Line(
        key, title, section, choices={"model": sorted(names or models())}, removable=removable
    )


def _further_cards(rig: Form, lines: list[Line]) -> Iterator[Card]:
    """What some instruments have beyond a connection, and the file's own few keys."""
    yield Card("Options of each model", rig.grid(lines, ["options"], removers=False))
    for line in lines:
        fields = line.model.model_fields
        if more := {name: fields[name] for name in fields if name not in Connection.model_fields}:
            yield Card(line.title, rig.fields(line.key, more))
    fields = rig.document.model.model_fields
    own = {name: field for name, field in fields.items() if not section_of(field)}
    del own["kind"]
    yield Card("The rig", rig.fields((), own))
