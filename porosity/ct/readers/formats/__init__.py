"""One reader a file format, from a path to a scan."""
