"""A plugin that shares the tests out among workers."""

from xdist.scheduler import LoadFileScheduling

BROWSER = "tests/browser"


class ByFileWithOneBrowser(LoadFileScheduling):
    """The browser's files go to one worker, so that one server and one browser serve them all."""

    def _split_scope(self, nodeid):
        return BROWSER if nodeid.startswith(BROWSER) else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return ByFileWithOneBrowser(config, log)
