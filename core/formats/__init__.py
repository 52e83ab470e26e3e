"""One module per file format. Units are converted here and nowhere else."""
