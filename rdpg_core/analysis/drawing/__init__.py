"""Two-dimensional layouts of the vertices, for pictures."""
