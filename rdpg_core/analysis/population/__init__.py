"""Many networks on the same vertices, in no order: which differ, and where?

`comparison` has `compare_population` and its result. `networks` brings the networks onto the same
vertices and into one frame, `inference` tests and predicts the subjects' attributes, and
`sentences` says what was found.
"""
