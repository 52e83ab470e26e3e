"""Bundled examples: data only, in the formats that users bring."""
