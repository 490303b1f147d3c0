"""Turning a user's request into a forecast, and comparing those of two sets of regions."""
