"""The one table reader: files, headers, units and numbers."""
