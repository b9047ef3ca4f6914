"""The HTML page: its blocks, style and pictures."""
