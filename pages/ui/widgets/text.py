"""Text for a page: escaping users' text, which Streamlit would read as Markdown, and durations."""

from __future__ import annotations

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Links, emoji and arrows are made after backslashes are resolved. Only code spans stop them.
_REWRITTEN = re.compile(r"://|www\.|\w@\w|:\S+:|^(<->|->|<-|--|>=|<=|~=)$", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def escape(text: object) -> str:
    """Make text show as it is. Use it on names, labels, notes and error messages."""
    return " ".join(map(_escape_word, str(text).split()))


def duration(seconds: float) -> str:
    """A rounded time in words, such as "20 seconds", to follow "about"."""
    if seconds < 1.5:
        return "a second"
    if seconds < 100:
        return f"{round(seconds) if seconds < 15 else 5 * round(seconds / 5)} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 6000 else f"{seconds / 3600:.0f} hours"


def _escape_word(word: str) -> str:
    if not _REWRITTEN.search(word):
        return _PUNCTUATION.sub(r"\\\1", word)
    fence = "`" * (word.count("`") + 1)
    # Streamlit rewrites this prefix before it parses anything, code spans included.
    return f"{fence} {word.replace(':material/', f':{_WORD_JOINER}material/')} {fence}"
