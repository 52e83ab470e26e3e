"""Fragility joined with hazard: long-term rates, scenario probabilities and priorities."""
