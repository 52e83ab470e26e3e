"""From risk to a plan: works and what they gain, enquiries and what they settle, and what a budget buys."""
