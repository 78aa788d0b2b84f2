"""The view of a laser flash run."""

from rhfa_gui.views.flash.view import FlashView

__all__ = ["FlashView"]
