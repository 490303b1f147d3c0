"""Sea surface temperature: grid files, regional means and seasonal indices."""
