"""Clustering the positions of one estimate, and scoring the clusters against known labels."""
