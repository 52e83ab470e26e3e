"""Hazard from a published model: its logic trees, its sources, and the classical integral."""
