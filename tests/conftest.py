import functools
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

from osculant.studies import run
from osculant.studies._threads import one_blas_thread


def pytest_collection_modifyitems(items):
    """The longest test goes first, or one worker would be left to finish it alone."""
    items.sort(key=lambda item: not item.name.startswith("test_the_quick_set_passes"))


@pytest.fixture(scope="module", autouse=True)
def _one_thread_below_the_studies(request):
    """As in a run. BLAS's idle threads spin, and take the cores from the other workers."""
    in_studies = request.path.is_relative_to(Path(__file__).with_name("studies"))
    with nullcontext() if in_studies else one_blas_thread():
        yield


@pytest.fixture(scope="session")
def shipped():
    """The result of a shipped case, solved once."""
    return functools.cache(run)


@pytest.fixture(scope="session")
def command():
    return str(Path(sys.executable).with_name("osculant"))


@pytest.fixture
def osculant(command, tmp_path):
    """Run the command line in an empty folder."""

    def call(*arguments, **options):
        return subprocess.run([command, *arguments], cwd=tmp_path, capture_output=True, text=True, **options)

    return call
