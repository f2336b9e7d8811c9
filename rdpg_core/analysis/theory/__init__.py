"""The paper's theory, evaluated for given positions: likelihoods, limits and bias."""
