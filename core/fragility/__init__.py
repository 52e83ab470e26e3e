"""Limit states, fragility curves, the closed form and the fits."""
