"""The surface of the part, and the hollows that open into it."""
