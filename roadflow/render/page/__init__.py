"""The one-file web page."""
