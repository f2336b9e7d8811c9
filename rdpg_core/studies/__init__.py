"""Monte Carlo studies: what to repeat, how to run it, and the paper's experiments."""
