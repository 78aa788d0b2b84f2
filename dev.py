"""Sets up a local environment and runs one task in it. It needs nothing but Python 3.11.

python dev.py demo    simulate a campaign into a new folder under runs/
python dev.py gui     open the window
python dev.py test    run the tests; further arguments go to pytest
python dev.py lint    ruff, strict mypy and import-linter
python dev.py bench   run the benchmarks; further arguments name some of them
python dev.py libraries   install only the system libraries that Qt needs
"""

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / "python"
# A client for the tests that would bring a second Qt along.
WITHOUT_DEPENDENCIES = "dvg-devices==1.8.1"


def run(*command: object) -> None:
    process = subprocess.Popen([str(part) for part in command], cwd=ROOT)
    while True:
        try:
            status = process.wait()
            break
        except KeyboardInterrupt:
            continue  # the child has it too, and needs time to end safely
    if status:
        sys.exit(status)


def install(*extras: str) -> None:
    """Does nothing when these extras of this pyproject.toml are there already."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()[:12]
    stamps = [ENVIRONMENT / f"installed-{digest}-{extra}" for extra in ("base", *extras)]
    if all(stamp.exists() for stamp in stamps):
        return
    print(f"Installing into {ENVIRONMENT}; this takes a minute or two.", flush=True)
    if not shutil.which("pip", path=PROGRAMS):
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python's venv module is incomplete. Run: sudo apt-get install python3-venv")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--no-compile")
    run(*pip, "--editable", f".[{','.join(extras)}]" if extras else ".")
    if "clients" in extras:
        run(*pip, "--no-deps", WITHOUT_DEPENDENCIES)
    for stamp in stamps:
        stamp.touch()


def install_qt_libraries(*, desktop: bool) -> None:
    if not sys.platform.startswith("linux"):
        return
    system = runpy.run_path(str(ROOT / "gui" / "rhfa_gui" / "system.py"))
    libraries = system["BASE_LIBRARIES"] | (system["X11_LIBRARIES"] if desktop else {})
    packages = system["missing_packages"](libraries)
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        packages.append("fonts-dejavu-core")
    if not packages:
        return
    may_sudo = shutil.which("sudo") and not subprocess.call(["sudo", "-n", "true"])
    if not shutil.which("apt-get") or not (os.geteuid() == 0 or may_sudo):
        sys.exit(f"Qt lacks system libraries. Run: sudo apt-get install {' '.join(packages)}")
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if os.geteuid():
        apt = ["sudo", "-n", *apt]
    run(*apt, "update")
    run(*apt, "install", "--yes", "--no-install-recommends", *packages)


def demo(arguments: list[str]) -> None:
    install()
    folder = Path("runs") / time.strftime("demo-%Y%m%d-%H%M%S")
    run(PYTHON, "-m", "rhfa_daq", "demo", "--out", folder, *arguments)


def gui(arguments: list[str]) -> None:
    install()
    install_qt_libraries(desktop=True)
    run(PROGRAMS / "rhfa-gui", *arguments)


def test(arguments: list[str]) -> None:
    install_qt_libraries(desktop=False)
    install("dev", "clients")
    run(PYTHON, "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal", *arguments)


def libraries(arguments: list[str]) -> None:
    install_qt_libraries(desktop=False)


def lint(arguments: list[str]) -> None:
    install("dev", "clients")
    run(PYTHON, "-m", "ruff", "check", ".")
    run(PYTHON, "-m", "ruff", "format", "--check", ".")
    run(PYTHON, "-m", "mypy", *arguments)
    run(PROGRAMS / "lint-imports")


def bench(arguments: list[str]) -> None:
    install_qt_libraries(desktop=False)
    install("dev", "peers")
    run(PYTHON, "-m", "benchmarks", *arguments)


if __name__ == "__main__":
    # Modules are compiled when first used, not all at installation; the tests start many processes.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    tasks = {task.__name__: task for task in (demo, gui, test, lint, bench, libraries)}
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python meets first
        sys.exit("rhfa-daq needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    tasks[sys.argv[1]](sys.argv[2:])
