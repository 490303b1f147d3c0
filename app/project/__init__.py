"""A user's project folder: its settings, inputs, cache and kept tables.

Only this package takes a `Project`. All other code is given the parts that it needs.
"""
