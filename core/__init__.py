"""All of Stylobate's calculation. Programs start from :mod:`stylobate.core.api`."""
