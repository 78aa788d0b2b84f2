"""What Qt needs of a Linux system. Qt itself would abort without naming the cure."""

import ctypes
import os
import sys
from collections.abc import Mapping

# Each library, and the Debian package that holds it.
BASE_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libX11.so.6": "libx11-6",
}
X11_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}

DISPLAY_CURE = (
    "Start rhfa-gui from a desktop session, or log in with `ssh -X`. "
    "The `rhfa` commands work without a display."
)


def missing_packages(libraries: Mapping[str, str]) -> list[str]:
    missing = []
    for library, package in libraries.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def obstacle() -> str:
    """Why no window can open here, with the cure; empty if one can."""
    if not sys.platform.startswith("linux"):
        return ""
    default = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    on_x11 = (os.environ.get("QT_QPA_PLATFORM") or default) == "xcb"
    if on_x11 and not os.environ.get("DISPLAY"):
        return f"there is no display. {DISPLAY_CURE}"
    if missing := missing_packages(BASE_LIBRARIES | (X11_LIBRARIES if on_x11 else {})):
        return (
            "Qt lacks system libraries. On Debian or Ubuntu, run "
            f"`sudo apt-get install {' '.join(missing)}`. The `rhfa` commands work without them."
        )
    return ""
