"""Defaults that the commands show in their help, kept free of heavy imports."""

MAX_DISTANCE_KM = 10.0
"""How far an asset's nearest hazard site may be: enough for a 0.1° grid."""

HORIZON_YEARS = 50.0
TOLERABLE_PERIOD_YEARS = 2475.0
"""A chance of 2% in 50 years."""

CORDON_HEIGHTS, STRUCK, VISIT_LIMIT, UNSEEN_LEAN = 1.5, 0.1, 1e-6, 1.5
"""Judgements on the days after an earthquake: see ``CordonRule``."""

OWED_DAYS = 90
"""The visits of an older earthquake stay on its own page alone, so that they cannot bury a new one's."""

SITE_ERROR = 0.1
"""The standard error, over the rate, to which the Workbench runs a site's campaign."""

REPORT_PAGES = 200

WORKER_WAIT_SECONDS = 30.0


WATCH_MAGNITUDE = 4.0
WATCH_DAYS = 3.0
WATCH_SECONDS = 60.0
WATCH_TIMEOUT = 15.0
WATCH_SILENCE_HOURS = 1.0
