"""Making sense of cells: delimiters, headers, ends, weights and vertex tables."""
