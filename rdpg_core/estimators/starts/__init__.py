"""The spectral embeddings that every estimate starts from, and how far to trust them."""
