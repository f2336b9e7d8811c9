"""What a visitor has: settings, the graph, remembered results and long work."""
