"""What earthquake agencies publish: FDSN text, QuakeML, GeoJSON and ShakeMap's rupture."""
