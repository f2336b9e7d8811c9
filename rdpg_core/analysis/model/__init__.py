"""Checking whether the model suits a network, and choosing its dimension."""
