"""Plans of many runs: executing, storing, resuming and fitting them."""
