"""Covariate table to forecasts: methods, fits, backtests, diagnostics, ensembles.

Years here are harvest years, and harvests are in millions of fish.
"""
