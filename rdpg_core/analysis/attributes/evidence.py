"""The one rule, and the one wording, for an attribute that leaves too little to tell."""

from __future__ import annotations

# The fewest links behind a ratio, and the fewest known values behind a match or an accuracy. It is
# the usual rule of ten events for each estimate, and was not tuned.
HANDFUL = 10
# With fewer links, a ratio still stands if activity alone would have given it this much Fisher
# information, which is a standard error of 0.45. For a rare likeness it is Cochran's rule that five
# events be expected.
LEAST_INFORMATION = 5


def too_little(name: str, reason: str) -> str:
    """The sentence that takes the place of a finding.

    Args:
        name: The attribute.
        reason: A clause that says what is lacking.

    >>> too_little("injury", "it is known for only 4 vertices")
    'There is too little to tell about “injury”: it is known for only 4 vertices.'
    """
    return f"There is too little to tell about “{name}”: {reason}."
