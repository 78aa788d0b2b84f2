"""Which sections a report has, and how it reaches the disk."""

from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib
from markupsafe import Markup

from rhfa_analysis import InputError
from rhfa_analysis.conductivity import DEFAULT_POWERS
from rhfa_daq.record import Run, open_run
from rhfa_daq.report import figures
from rhfa_daq.report.page import Page
from rhfa_daq.report.sections import (
    apparatus,
    conductivity,
    history,
    prediction,
    steadiness,
    uncertainty,
)
from rhfa_daq.results import Corrections

REPORT = "report.html"
_OUR_MARK = b'<meta name="generator" content="rhfa-daq">'


def _flash_results(page: Page) -> str:
    from rhfa_daq.report.sections import flash  # slow to import, and of no use to a radial run

    return flash.results(page)


# By the kind of run, in the order printed. A section with nothing to say returns "".
SECTIONS: dict[str, list[Callable[[Page], str]]] = {
    "radial": [
        conductivity.summary,
        conductivity.curves,
        conductivity.checks,
        conductivity.differences,
        conductivity.fitted_law,
        uncertainty.budgets,
        prediction.prediction,
        apparatus.method,
        apparatus.sample,
        apparatus.rig,
        conductivity.layers,
        steadiness.evidence,
        history.temperatures,
        history.gases,
        history.events,
        conductivity.points,
    ],
    "flash": [_flash_results, history.gases, history.events],
}


def write_report(
    run: Run | Path | str,
    out: Path | str | None = None,
    corrections: Corrections | Path | str | None = None,
    powers: Sequence[float] = DEFAULT_POWERS,
) -> Path:
    """Writes `report.html` and the folder `report-figures`, by default into the run's folder."""
    run = run if isinstance(run, Run) else open_run(run)
    path = Path(out or run.folder)
    if path.is_dir():
        path /= REPORT
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: give the report a name that ends in .html, or name a folder.")
    if out and path.exists() and _OUR_MARK not in path.read_bytes():
        raise InputError(f"{path} would be overwritten, and is no report. Choose another name.")
    page = Page(run, corrections, powers)
    with matplotlib.rc_context(figures.STYLE):
        sections = [Markup(section(page)) for section in SECTIONS[run.kind]]
    html = page.render("report.html", sections=sections)

    folder = path.with_name(f"{path.stem}-figures")
    folder.mkdir(parents=True, exist_ok=True)
    for name, svg in page.figures.items():
        (folder / f"{name}.svg").write_text(svg, encoding="utf-8")
    draft = path.with_suffix(".tmp")
    draft.write_text(html, encoding="utf-8")
    draft.replace(path)
    return path
