"""Each vertex's problem: its links, the fixed points, and the weighted sums over them."""
