"""Surfaces and point clouds, as programs and scanners export them."""
