"""Graphs: the container, conversions, simulation and edits."""
