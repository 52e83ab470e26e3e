"""One server and one browser serve all these tests, so each test saves under names of its own."""

import pytest
from browsing import Visitor, chromium, serving
from made_up import MARKED, MARKUP, write_catalogue

from stylobate.core import api
from stylobate.core.language.catalogues import CORRECTIONS


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """The shared server's workspace. With several saved portfolios, a visit opens on the bundled one."""
    workspace = api.Workspace(tmp_path_factory.mktemp("server") / "workspace")
    for name in ("one", "another"):
        workspace.copy_portfolio("attica", name)
    return workspace


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    """The shared server's folder for temporary files."""
    return tmp_path_factory.mktemp("scratch")


@pytest.fixture(scope="session")
def address(served, scratch, tmp_path_factory):
    """The shared server also speaks the made-up languages."""
    languages = write_catalogue(tmp_path_factory.mktemp("languages"))
    write_catalogue(languages, lambda template: f"{template} {MARKUP}", MARKED)
    with serving(served.folder, variables={CORRECTIONS: str(languages), "TMPDIR": str(scratch)}) as started:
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


@pytest.fixture(autouse=True)
def _no_traceback(served):
    """One in the shared server's log fails the test that caused it."""
    log = served.folder.with_suffix(".log")
    start = log.stat().st_size if log.exists() else 0
    yield
    said = log.read_bytes()[start:].decode() if log.exists() else ""
    assert "Traceback" not in said, said
