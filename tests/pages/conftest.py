import pytest
from damaged import TABLE
from reading import Reader

from stylobate.core import api


@pytest.fixture
def reader(workspace):
    return Reader(workspace.folder)


@pytest.fixture
def onlooker(workspace):
    """A visitor of a read-only server."""
    return Reader(workspace.folder, read_only=True)


@pytest.fixture
def mine(workspace, write):
    """The file of a saved portfolio of that name."""
    workspace.save_portfolio(api.read_portfolio(path := write("mine.csv", TABLE)), "mine")
    return path
