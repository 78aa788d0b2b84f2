"""Readers for the files of laser flash instruments."""

from rhfa_analysis.flash.files.contents import RecordedShot, ShotFile, VendorResult
from rhfa_analysis.flash.files.detect import read_shot_file

__all__ = ["RecordedShot", "ShotFile", "VendorResult", "read_shot_file"]
