"""Estimates of latent positions. `methods` holds the table of them, and `estimate`."""
