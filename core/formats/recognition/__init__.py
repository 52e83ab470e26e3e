"""Telling what a file is, before any reader gets it."""
