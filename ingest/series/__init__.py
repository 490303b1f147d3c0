"""Yearly and monthly series: harvest, climate indices and a user's extra tables."""
