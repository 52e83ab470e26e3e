"""Page parts that several pages share."""
