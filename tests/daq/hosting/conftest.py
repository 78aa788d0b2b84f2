import pytest

from tests.daq.support import QUICK, spawn, write_settings


@pytest.fixture
def files(tmp_path):
    return write_settings(tmp_path, base=QUICK)


@pytest.fixture
def engine():
    """Starts `rhfa` processes, and leaves none behind."""
    started = []

    def start(*arguments, **options):
        started.append(spawn(*arguments, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
