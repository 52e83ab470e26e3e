"""What people face: pages, figures, the report and the commands. No calculation."""
