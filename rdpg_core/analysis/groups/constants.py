"""Every tuned number on the path from a graph to its groups, with what it was tuned on.

The "labelled networks" are the 20 undirected networks that `make bench ARGS=groups` scores, and
about 30 other public ones. That benchmark also has the simulations that are named here. Numerical
safeguards, such as tolerances, limits on iterations and damping, stay beside the code they guard.
"""

# Preparation

# A component gets groups if it has this many vertices and this share of the largest component.
# Smaller ones would each use up a group, and Cora alone has 77 of them.
SMALLEST_COMPONENT = 10
SMALLEST_COMPONENT_SHARE = 0.05
# A weighted graph is a dense table if this share of the weight that its margins predict falls on
# linked pairs. It is over 0.95 in tables of flows, and under 0.8 in eight networks of contacts,
# hyperlinks and routes.
DENSE_TABLE_SHARE = 0.8
# In a dense table, residuals are standardised within bins of this many cells of similar expected
# size, and a spread below the second number counts as that much. Without them, rounding and empty
# cells make groups in simulated tables that have none.
CELLS_PER_BIN = 40
LEAST_RESIDUAL_SPREAD = 0.02
# The raw weights are kept if they show this share of the signal on the best scale. Simulated
# counts and normal weights then keep the scale that they were drawn on.
RAW_WEIGHTS_SHARE = 0.9

# Embedding

# Eigenvectors that are computed, which is also the finest level that is looked for.
EIGENVECTORS = 64
# k groups are looked for in this many times k eigenvectors. From 2 to 4, the mean adjusted Rand
# index on the labelled networks changes by under 0.015.
EIGENVECTORS_PER_GROUP = 3
# Under the oriented model, eigenvectors are also weighted by this power of their eigenvalues. The
# fly's four neuron types are found with 3 or 4, and missed with 2 or less.
ORIENTED_POWER = 4
# Products with BᵀB that carry the eigenvectors over to a subsample. Twice as many gain nothing on
# the labelled networks.
SUBSAMPLE_PRODUCTS = 3
# k-means is restarted this often, on a sample of this many vertices, and its result is refined by
# this many steps of variational EM. More of any gains nothing on the labelled networks.
RESTARTS = 3
K_MEANS_SAMPLE = 2000
EM_STEPS = 3

# Selecting a block model

# Models are compared with up to this many groups. With many more, a model with a rate for every
# two groups wins on any real network, by describing its hubs and cliques.
COARSE_K = 6
# Another model replaces the planted partition if it reduces the description length this many times
# as much. Real networks whose labels are communities stay under 1.3, and the fly's neuron types
# and simulated blocks that need another model are over 1.6. The Senate's two parties are
# communities at 1.9, since the bills fall into more kinds than the senators do.
CLEAR_ADVANTAGE = 1.4
CLEAR_ADVANTAGE_TWO_MODE = 2.5
# The plain block model pays this many nats for each vertex, and needs this many vertices in every
# group. Otherwise it cuts any smooth spread of degrees into slices, as on the paper's latent
# curve, or makes a group of a few hubs, as in the karate club.
PLAIN_MODEL_TOLL = 0.4
SMALLEST_PLAIN_GROUP = 20

# Choosing k

# The most groups that are chosen unless the user asks for more.
MOST_GROUPS = 20
# The score of k is stability to this power, times the share of the reduction in description
# length. On 63 labelled networks the powers 2 and 3 are within 0.001 of one another.
STABILITY_POWER = 2.5
# Each k whose stability is measured is about this many times the next smaller one, and each level
# that is offered is at least the cube of this times the next.
LADDER_STEP = 1.2
# A k that scores this share of the best is a close call. What if then keeps the k that it had, so
# that chance is not reported as the effect of an edit.
CLOSE_CALL = 0.75
# Each subsample lacks one of this many folds of the links.
FOLDS = 5
# How many subsamples a graph gets if it has up to so many links. Larger ones get fewer, for speed.
SUBSAMPLES = {30_000: 10, 500_000: 5, float("inf"): 3}

# Membership

# Belief propagation takes only as many steps as update this many numbers in all.
BELIEF_WORK = 20_000_000

# Covariates. The "networks with words" are Cora, BlogCatalog and Wisconsin, which
# `make bench ARGS=covariates` scores, and CiteSeer, Flickr and Texas.

# Numbers are reduced to this many principal components, which is enough for the means of
# `MOST_GROUPS` groups. A vocabulary that is no larger counts as numbers too.
MOST_NUMBERS = 20
# Numbers are drawn in from about this many interquartile ranges beyond their median. With half as
# many, simulated normal blocks are distorted.
OUTLIER_SCALE = 4.0
# Covariates are used if this share of the links has them at one end or both. Otherwise the words of
# a handful of vertices would decide every group. It is not tuned.
LEAST_COVERED = 0.2
# A column is text if its cells have more than this many words on average. A full name or a category
# has two or three. It is not tuned.
WORDS_OF_TEXT = 3
# The dimensions that the SVD of the words keeps, and its power iterations.
TOPICS = 64
SVD_STEPS = 4
# The most vertices from which the SVD and the link weight are learnt, for speed.
TEXT_SAMPLE = 10_000
# The link weights that are tried, and the steps of smoothing. A weight of 0.95, or twice as many
# steps, gains nothing on the networks with words.
LINK_WEIGHTS = (0.0, 0.3, 0.5, 0.7, 0.8, 0.9)
SMOOTHING_STEPS = 10
# The link weight is judged in this many of the SVD's dimensions. The later ones mostly fit each
# vertex's own words, and with all 64 the weight is too low on simulated topics. From 4 to 64, it
# hardly changes on the networks with words.
JUDGED_TOPICS = 8
# k groups are looked for in k plus this many principal components of the smoothed words. From k
# to 2k, the mean adjusted Rand index on the networks with words changes by under 0.01.
SPARE_COMPONENTS = 2
# No block model refines those groups, so k-means is restarted more often than `RESTARTS`.
TEXT_RESTARTS = 5
# Text has ever finer topics, so stability counts for more than `STABILITY_POWER`. On the networks
# with words the mean adjusted Rand index is 0.41 with a power of 2.5, and 0.45 with 4 or 5.
TEXT_STABILITY_POWER = 4.0
# A z-score from which links count as related to covariates, or as helping to predict words. On the
# networks with words, the gain from smoothing scores under 2 where it harms, and over 8 elsewhere.
BEYOND_CHANCE = 3.0
