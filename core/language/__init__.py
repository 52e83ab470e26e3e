"""Words that are English strings to a program, and data to the edge that says them in a language."""
