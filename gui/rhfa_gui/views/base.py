"""What a view of a run is."""

from typing import ClassVar

from PyQt6.QtWidgets import QWidget

from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session


class View(QWidget):
    """Built when it is first shown, and again when the palette changes."""

    title: ClassVar[str]
    kinds: ClassVar[tuple[str, ...]] = ("radial",)  # the kinds of run that have this view

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def refresh(self, snapshot: Snapshot) -> None:
        """Called on coming to the front, and there whenever the run has news. It must be quick:
        slow work goes to a `Worker`."""
        raise NotImplementedError
