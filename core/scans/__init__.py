"""Fitting drums to the points of a scanned column."""
