"""The initial embeddings: the spectral embeddings from which every estimate starts."""
