"""The `Graph` class, the models that simulate graphs, and edits to a graph."""
