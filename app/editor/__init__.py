"""The region editor: a local page, its server, and the edits in progress."""
