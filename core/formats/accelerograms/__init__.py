"""Accelerogram formats, and the pairing of their components into records."""
