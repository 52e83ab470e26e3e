"""Time-history solvers behind one interface."""
