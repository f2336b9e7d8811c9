"""The problem that every estimator solves: a vertex's links, and weighted sums over its pairs."""
