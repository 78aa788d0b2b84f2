"""The views of a run, in the order of the window's list. A new one is a module and a line here."""

from rhfa_gui.views.base import View
from rhfa_gui.views.flash import FlashView
from rhfa_gui.views.live.gas import GasView
from rhfa_gui.views.live.log import LogView
from rhfa_gui.views.live.manual import ManualView
from rhfa_gui.views.live.overview import OverviewView
from rhfa_gui.views.live.steady import SteadyView
from rhfa_gui.views.live.trends import TrendsView
from rhfa_gui.views.results.budget import BudgetView
from rhfa_gui.views.results.curves import CurvesView
from rhfa_gui.views.results.prediction import PredictionView

__all__ = ["VIEWS", "View"]

VIEWS: tuple[type[View], ...] = (
    FlashView,
    OverviewView,
    TrendsView,
    SteadyView,
    GasView,
    CurvesView,
    BudgetView,
    PredictionView,
    ManualView,
    LogView,
)
