"""What users save, what is bundled, and the studies made from both."""
