"""Planted blocks whose vertices also have words or numbers."""

from dataclasses import replace

import numpy as np
from scipy import sparse

WORDS_PER_TOPIC = 60


def topic_counts(blocks, length=20, on_topic=0.4, seed=0, per_topic=WORDS_PER_TOPIC):
    """Each vertex draws this share of its words from its block's topic, and the rest from all."""
    rng, shape = np.random.default_rng(seed), (len(blocks), length)
    width = per_topic * (blocks.max() + 1)
    own = blocks[:, None] * per_topic + rng.integers(per_topic, size=shape)
    words = np.where(rng.random(shape) < on_topic, own, rng.integers(width, size=shape))
    rows = np.repeat(np.arange(len(blocks)), length)
    return sparse.csr_array((np.ones(words.size), (rows, words.ravel())), (len(blocks), width))


def as_text(counts, word="w{}".format, between=" "):
    """A string for each row of a matrix of counts."""
    words = np.array([word(number) for number in range(counts.shape[1])], dtype=object)
    rows = np.split(np.arange(counts.nnz), counts.indptr[1:-1])
    return [
        between.join(np.repeat(words[counts.indices[row]], counts.data[row].astype(int)))
        for row in rows
    ]


def noisy_numbers(blocks, separation, width, seed=0):
    """Standard normal noise about block means that are about `separation` apart."""
    rng, k = np.random.default_rng(seed), blocks.max() + 1
    if width < k:
        means = np.arange(k)[:, None] * np.ones(width) / np.sqrt(width)
    else:
        means = np.linalg.qr(rng.standard_normal((width, k)))[0].T / np.sqrt(2)
    return separation * means[blocks] + rng.standard_normal((len(blocks), width))


def blocks_of(graph):
    return np.unique(graph.attributes["block"], return_inverse=True)[1]


def having(graph, **columns):
    return replace(graph, attributes=graph.attributes.assign(**columns))
