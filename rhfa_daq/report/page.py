"""What a section works with: the run, its results, and numbered figures and tables."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from rhfa_daq.record import Event, Run
from rhfa_daq.report import figures
from rhfa_daq.results import Corrections, Results, evaluate

_TEMPLATES = Environment(
    loader=PackageLoader("rhfa_daq.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


class Page:
    """Every `str` that reaches a template, a caption or a cell is escaped; only `Markup` is not."""

    def __init__(
        self, run: Run, corrections: Corrections | Path | str | None, powers: Sequence[float]
    ) -> None:
        self.run = run
        self.status = run.status()
        self.version = version("rhfa-daq")
        self.figures: dict[str, str] = {}  # SVG by name
        self.corrections, self._powers = corrections, powers
        self._tables = 0

    @cached_property
    def results(self) -> Results:
        """Of a radial run."""
        return evaluate(self.run, self.corrections, self._powers)

    @cached_property
    def events(self) -> list[Event]:
        return self.run.events()

    def render(self, template: str, **values: object) -> Markup:
        return Markup(_TEMPLATES.get_template(template).render(page=self, **values))

    def section(self, title: str, *parts: str) -> Markup:
        """A heading over figures, tables and rendered templates. Plain text becomes a paragraph."""
        return self.render("section.html", title=title, parts=[part for part in parts if part])

    def figure(self, name: str, figure: Figure, caption: str) -> Markup:
        self.figures[name] = svg = figures.as_svg(figure, name)
        picture = Markup(figures.inline(svg))
        return self.render("figure.html", number=len(self.figures), svg=picture, caption=caption)

    def table(
        self,
        caption: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[str]],
        words: Sequence[int] = (0,),
    ) -> Markup:
        """The columns in `words` hold text and are set flush left; the others hold numbers."""
        self._tables += 1
        return self.render(
            "table.html",
            number=self._tables,
            caption=caption,
            headings=headings,
            rows=list(rows),
            words=words,
        )
