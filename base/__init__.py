"""What everything stands on: errors and messages, safe file writing, the version.

It imports nothing else of pinkcast's.
"""
