"""What can be checked of the window's looks without eyes."""

import pytest
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QApplication, QLabel, QPushButton, QScrollArea

from rhfa_gui.kit.theme import DARK, LIGHT, theme
from rhfa_gui.kit.widgets import Line
from tests.gui.support import go_to, wait

SMALL_SCREEN = (1366, 700)  # a laptop's, less its title bar and task bar


def clipped(window):
    QApplication.processEvents()
    lettered = [w for w in window.findChildren((QLabel, QPushButton)) if w.isVisible()]
    rigid = [w for w in lettered if not isinstance(w, Line) and not getattr(w, "wordWrap", bool)()]
    cut = [widget.text() for widget in rigid if widget.width() < widget.minimumSizeHint().width()]
    areas = [area for area in window.findChildren(QScrollArea) if area.isVisible()]
    return cut + [area for area in areas if area.horizontalScrollBar().maximum()]


def test_every_view_fits_a_small_screen_under_an_alarm_with_stop_and_the_mark(stage, watch):
    staged = stage(campaign={"sample": {"name": "A name that goes on and on " * 20}})
    staged.scan(50)
    staged.say(state="tripped", cooling=True, reason="The water has stopped. Open the tap.")
    page = watch(staged.folder)
    window = page.window()
    window.resize(*SMALL_SCREEN)
    for title in page.titles:
        go_to(page, title)
        assert not clipped(window), title
        assert (window.width(), window.height()) == SMALL_SCREEN
        for always in (page.header.stop, page.header.simulated, page.banner):
            assert always.visibleRegion().boundingRect() == always.rect()


def test_every_sheet_fits_a_small_screen(window):
    window.resize(*SMALL_SCREEN)
    assert not clipped(window)
    window.set_up()
    for title in wait(lambda: window.setup_page.sheets).areas:
        go_to(window.setup_page, title)
        assert not clipped(window), title
    assert (window.width(), window.height()) == SMALL_SCREEN


def test_the_palette_the_size_and_the_plots_are_remembered(stage, watch, new_window):
    staged = stage()
    page = watch(staged.folder)
    go_to(page, "Trends").choices["Heater"].trigger()
    window = page.window()
    window.choose_palette("dark")
    assert page.view.chart.strips[0].plot.canvas.backgroundBrush().color().name() == DARK.card
    assert "Heater" not in [strip.panel.title for strip in page.view.chart.strips]
    window.resize(window.width(), 640)
    window.close()

    later = type(window)(window.preferences)
    assert theme() is DARK
    assert later.height() == 640
    later.choose_palette("light")
    later.deleteLater()


@pytest.mark.parametrize("colours", [LIGHT, DARK], ids=["light", "dark"])
def test_lettering_has_a_contrast_of_at_least_four_and_a_half(colours):
    def luminance(colour):
        parts = QColor(colour).getRgbF()[:3]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
        return 0.05 + 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    for tone in ("text", "muted", "accent", "good", "warning", "alarm"):
        for ground in (colours.card, colours.window):
            darker, lighter = sorted((luminance(colours.tone(tone)), luminance(ground)))
            assert lighter / darker >= 4.5, tone
