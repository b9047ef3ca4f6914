"""The survival of a part in a stress field."""
