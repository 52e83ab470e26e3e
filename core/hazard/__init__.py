"""Event sets, hazard curves, scenarios, and the models that make them."""
