"""The commands. Heavy imports wait inside them, so that help answers at once."""
