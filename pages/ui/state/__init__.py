"""A visitor's state: settings, uploads and edits, cached results and long-running work."""
