"""The sidebar, which every page about a graph has."""
