"""The estimators of latent positions.

Start with `methods.py`, which holds the table of estimators and the function `estimate`. Each
estimator is one module: `sandwich` (ASE), `one_step` (OSE), `maximum` (MSLE), `posterior` (Bayes),
`empirical` (empirical Bayes) and `joint` (MLE).

The notation is the same throughout. A is the adjacency matrix, x̃_i is vertex i's row of the
initial embedding (`start` in the code), y_j = signs * x̃_j, and p̃_ij = x̃_i·y_j. A pair is
weighted by the inverse of its variance at p̃_ij. Since p̃_ij can be tiny or negative, it is first
raised to a *floor*. The floor *binds* for a pair whose p̃_ij is below it.
"""
