"""What is analysed, as one frozen value, and the steps that work it out.

Start with `recipe.py`. A `Recipe` holds a source (`sources.py`), the settings, the edits and any
networks to compare with (`against.py`). Each of its results is a `Step` (`steps.py`): one call,
which can be run, written into a script, used as a cache key and costed.
"""
