"""What everything stands on: errors and messages, safe file writing, the version.

Of the rest of pinkcast, it imports only the shipped data.
"""
