"""Errors and messages, doubts, safe file writing, and the version.

Of the rest of pinkcast, it imports only the shipped data.
"""
