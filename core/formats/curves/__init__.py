"""Hazard curves, a module for each layout."""
