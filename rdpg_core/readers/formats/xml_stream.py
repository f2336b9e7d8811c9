"""XML as a stream of elements, without entity expansion."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit, decoding
from rdpg_core.readers.containers.source import Source


def has_root(source: Source, name: str) -> bool:
    opening = source.opening
    return opening.startswith("<") and re.search(rf"<(\w+:)?{name}[\s>]", opening) is not None


def elements(source: Source) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it closes, with its tag free of any namespace, and the elements around it."""
    around: list[Element] = []
    for event, element in _events(source.text.lstrip()):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            around.append(element)
            check_limit("levels of nesting", len(around))
        else:
            around.pop()
            yield element, around


def _events(text: str) -> Iterator[tuple[str, Element]]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    try:
        yield from iterparse(io.StringIO(text), events=("start", "end"))
    except DefusedXmlException:
        raise InputError(
            "The XML defines entities, which are not safe to expand. Remove its DOCTYPE, or export "
            "the network again."
        ) from None
    except (ParseError, ValueError, LookupError):
        with decoding("XML file"):
            raise
