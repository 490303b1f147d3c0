"""The charts and the map. Each reads only its arguments and the shipped data."""
