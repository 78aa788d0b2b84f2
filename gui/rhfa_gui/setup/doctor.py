"""Runs the doctor on the rig as the forms describe it."""

from rhfa_gui.kit.widgets import Card


class DoctorCard(Card):
    def __init__(self, rig: object) -> None:
        super().__init__("")
