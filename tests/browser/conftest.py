import pytest
from browsing import Visitor, chromium, serving


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "workspace"


@pytest.fixture(scope="module")
def address(folder):
    """A server with an empty workspace, shared by the tests of one file."""
    with serving(folder) as started:
        yield started


@pytest.fixture
def visit(browser):
    """Makes visitors, and checks afterwards that none asked the outside for anything but a map tile."""
    visitors = []

    def new(address, **options):
        visitors.append(Visitor(browser, address, **options))
        return visitors[-1]

    yield new
    for visitor in visitors:
        visitor.context.close()
    assert {host for visitor in visitors for host in visitor.outside} <= {"tile.openstreetmap.org"}
