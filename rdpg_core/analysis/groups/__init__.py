"""From a graph to its groups. `analyse` takes these steps, and each has a module.

1. `preparation`: settle the weights, the two sides and the components that can have groups.
2. `embedding`: compute the leading eigenvectors of the regularised adjacency matrix.
3. `selection`: compare block models by description length, and keep one.
   With covariates, `combining` takes this step instead. It puts numbers into the block model
   (`measurements`), or smooths text over the links (`smoothing`). `covariates` and `words` read
   them, and `relatedness` tests them against the links.
4. `candidates`: for several k, find groups in subsamples of the links, and choose k.
5. `membership`: give each vertex a probability of being in each of the k groups.

`block_model` has the likelihood that steps 3 to 5 share, and `dense_tables` a transformation for
tables of flows. Every tuned number is in `constants`. The sentences and tables that report the
result are in `analysis/report`.
"""
