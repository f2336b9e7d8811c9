"""Python's punctuation, in text that was printed or pasted from it."""

from __future__ import annotations

import re

_DICTIONARY = r"(?<=[ \t,;])\{(?:'[^\n{}]*+(?:\{[^\n{}]*+\}[^\n{}]*+)*+)?\}[ \t]*$"
_TUPLE = r"\([^()\n\",]*+,[^()\n\"]*+\)"
_ROW = r"[\[(]([^\[\]()]*+)[\])]"
_PEEK = 65_536


def without_python_syntax(text: str) -> str:
    """Rewrite NetworkX's dictionaries and tuples, and printed lists and arrays, as plain cells.

    >>> without_python_syntax("(0, 0) (0, 1) {'weight': 2}")
    '"(0, 0)" "(0, 1)" 2'
    >>> without_python_syntax("[('a', 'b'), ('b', 'c')]")
    '"a", "b"\\n"b", "c"'
    """
    first = text[:_PEEK].lstrip().partition("\n")[0]
    if re.search(_DICTIONARY, first):
        text = re.sub(_DICTIONARY, _weight, text, flags=re.MULTILINE)
    if re.match(rf"{_TUPLE}[ \t,;]{_TUPLE}", first):
        return re.sub(_TUPLE, r'"\g<0>"', text)
    listed = re.fullmatch(rf"\s*+\[(?:\s*+{_ROW},?)++\s*\]\s*", text)
    bracketed_pairs = re.fullmatch(r"(?:\s*+\[\d++ \d++\])++\s*", text)
    if listed or bracketed_pairs or re.fullmatch(rf"(?:\s*+{_ROW},?[ \t]*+(?:\n|$))++\s*", text):
        rows = (" ".join(row.split()) for row in re.findall(_ROW, text))
        return re.sub(r"(?m)(?<![^ ,\n])'([^'\n]*+)'(?=[, ]|$)", r'"\1"', "\n".join(rows))
    return text


def _weight(dictionary: re.Match[str]) -> str:
    found = re.search(r"'weight': (?:np\.\w+\()?'?([^,})']+)", dictionary[0])
    return found[1] if found else "1"
