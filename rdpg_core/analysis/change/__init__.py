"""How networks change: between two networks, along a series, or after an edit.

- `comparison` tests two networks. It matches their vertices (`matching`), may make them equally
  dense (`density`), computes each vertex's `scores`, and tests those by random `swaps`. `flow`
  then counts the moves between groups.
- `series` follows many networks. It turns them into `patterns`, finds the `breaks`, describes what
  happened `at_a_break`, tests each of its `steps`, and places them in one frame (`unfolding`).
  `sentences` puts the results into words.
- `two_vertices` compares two vertices of one fit, `what_if` compares findings before and after an
  edit, and `simulation` draws networks with a known change.
"""
