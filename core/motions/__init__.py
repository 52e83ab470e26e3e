"""Accelerograms, their intensity measures, and synthetic motions."""
