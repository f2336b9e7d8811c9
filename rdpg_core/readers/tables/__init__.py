"""Making sense of cells.

`reading` joins three steps. `delimited` and `margins` find the cells; the `guess_` modules make a
`plan`, unless the options give it; and `links` or `matrix` follows that plan.
"""
