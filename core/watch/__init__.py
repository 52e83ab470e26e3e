"""Watching the agencies' feeds, and telling the duty officer."""
