"""Delimited text as a table of cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import Table
from rdpg_core.readers.tables.cells import is_number
from rdpg_core.readers.tables.python_syntax import without_python_syntax
from rdpg_core.readers.tables.table import frame_of, top_rows, without_blanks

_LARGE = 2**18  # characters, from which pandas repays its start-up
_SAMPLE_LINES = 200
_TOKEN = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?![^ \t])|([^ \t]+)')
_END = "\0"


def read_table(text: str, delimiter: str | None = None) -> Table:
    """Split text into cells, working out the delimiter unless it is given."""
    if hint := re.match(r'"?sep=([,;|\t])"?[,;]*(?=\n)', text):
        text, delimiter = text[hint.end() :], delimiter or hint[1]
    text, comments = _take_comments(text)
    text = without_python_syntax(text)
    delimiter = delimiter or sniff_delimiter(text)
    cells = _split_regular(text, delimiter) if len(text) > _LARGE else None
    if cells is None:
        cells = frame_of(_records(text, delimiter))
    return Table(without_blanks(cells), delimiter, comments)


def split_single_column(table: Table, delimiter: str | None) -> Table:
    """Split again if each row was pasted, or quoted, as one cell.

    A spreadsheet that took the rows so may have cut a few, such as a title, at its own delimiter.
    """
    cells = table.cells
    if cells.shape[1] > 1:
        top = top_rows(cells, _SAMPLE_LINES)
        whole = [row[0] for row in top if len(row) == 1]
        if delimiter or 4 * len(whole) < 3 * len(top) or sniff_delimiter("\n".join(whole)) == " ":
            return table
        if sum(bool(re.search(r"[,;\t|]", row)) for row in whole) < 0.9 * len(whole):
            return table
        rows = map((table.delimiter or " ").join, top_rows(cells, len(cells)))
        cells = pd.DataFrame({0: list(rows)}, index=cells.index, dtype=str)
    lines = cells[0].str.replace("\n", " ")
    gaps = np.diff(lines.index, prepend=1).tolist()
    text = "".join("\n" * gap + line for gap, line in zip(gaps, lines.tolist(), strict=True))
    again = read_table(text, delimiter)
    return replace(again, comments=table.comments | again.comments)


def split_words(line: str) -> list[str]:
    """Split at spaces and tabs, keeping a quoted name whole."""
    return [
        bare or quoted.replace('""', '"').replace('\\"', '"')
        for quoted, bare in _TOKEN.findall(line)
    ]


def sniff_delimiter(text: str) -> str:
    """The character that splits the first lines most evenly; a space if none does."""
    lines = _sample(re.sub(r'(?<![^\s,;|])"[^"]*"', "x", text.lstrip()[: 2**20]))
    lines = [line for line in lines if line.strip(",;\t ")]
    headed = bool(lines) and re.fullmatch(r"[^\W\d]\w*,[\w,]+", lines[0])  # over "1,2 5 7"
    if not headed and _numbers_between_spaces(lines[len(lines) // 2 :]):
        return " "
    best, best_score = " ", 0.0
    for delimiter in "\t;,|":
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        # A title or a lone vertex may lack it, but not rows that spaces would split.
        others = sum(delimiter not in line and " " in line.strip() for line in lines[3:])
        if counts and counts.total() >= max(others, len(lines) / 4):
            score = counts.total() + max(counts.values())
            padding = delimiter == "\t" and all(",\t" in line for line in lines)
            edge_only = not any(delimiter in line.strip() for line in lines)
            if score > best_score and not padding and not edge_only:
                best, best_score = delimiter, score
    if best == "," and _decimal_commas_only(lines):
        return " "
    if best == "\t" and not all("\t" in line for line in lines):
        cells = (cell.strip() for line in lines if "\t" in line for cell in line.split("\t"))
        if len({len(line.split()) for line in lines}) == 1 and not any(" " in x for x in cells):
            return " "
    return best


def _sample(text: str) -> list[str]:
    lines = (match[0] for match in re.finditer(r"[^\n]+", text) if match[0].strip())
    return list(islice(lines, _SAMPLE_LINES))


def _numbers_between_spaces(lines: list[str]) -> bool:
    """Whether the rows are numbers with spaces between them, perhaps mixed with tabs."""
    return any(" " in line.strip() for line in lines) and all(
        "\t\t" not in line and all(is_number(w) and "," not in w[0] + w[-1] for w in line.split())
        for line in lines
    )


def _decimal_commas_only(lines: list[str]) -> bool:
    """Whether every comma is in a weight, as in "Anna Bob 0,5", and not in "Anna Lee,Bob"."""
    rows = [line.split() for line in lines if "," in line]
    return all(
        len(row) > 2 and "," not in row[0] and all(is_number(w) for w in row if "," in w)
        for row in rows
    ) and not any(row[-1].endswith(",") for row in rows)


def _take_comments(text: str) -> tuple[str, dict[int, str]]:
    """Blank the comment lines, and return them by line number."""
    markers = [_comment_pattern(text, mark) for mark in ("#", "%", "//") if mark in text]
    if "|" in text[:4096]:
        markers.append(r"\| ?:?-[-|: ]+(?=\n)")  # the rule under a Markdown table's header
    if not markers:
        return text, {}
    comments, pieces = {}, []
    text = "\n" + text
    line = position = copied = quotes = 0
    for match in re.finditer(rf"\n[ \t]*(?:{'|'.join(markers)}).*", text):
        line += text.count("\n", position, match.start() + 1)
        quotes += text.count('"', max(position, copied), match.start())
        position = match.start() + 1
        if quotes % 2 == 0:  # Otherwise this line is inside a quoted cell.
            comments[line] = match[0].strip()
            pieces.append(text[copied:position])
            copied = match.end()
    return "".join([*pieces, text[copied:]])[1:], comments


def _comment_pattern(text: str, mark: str) -> str:
    """Where names begin with the mark, as hashtags do, a comment needs a space after it."""
    lines = [line for line in _sample(text[: 2**20]) if not line.startswith(f"{mark} ")]
    second = re.compile(rf'(?:[^,;\t]+[,;\t] ?|\S+ +)"?{mark}\w[^ ]*(?:$|[,;\t]| [\d.]+$)')
    first = re.compile(rf"{mark}\w[^\s,;]*[\s,;]")
    tagged = sum(bool(first.match(line)) for line in lines)
    if any(map(second.match, lines)) or (tagged and tagged >= len(lines) - 1 and len(lines) > 2):
        return rf"{mark}(?!\w)"
    return mark


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells, however ragged the rows."""
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    if delimiter == " ":
        yield from enumerate((split_words(line.rstrip("\n")) for line in lines), 1)
        return
    # The reader takes an unclosed quote in silence; it shows by swallowing this last line.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            yield line, row
            if row and row[-1].endswith(_END):
                break
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(
        f"Line {line} opens a quote that never closes, or has an overlong cell. Correct that line."
    )


def _split_regular(text: str, delimiter: str) -> pd.DataFrame | None:
    """The fast way, for one row a line and none wider than the first few; otherwise None."""
    if delimiter == " " and '"' in text:
        return None
    n_lines = text.count("\n") + (not text.endswith("\n"))
    width = max(len(row) for _, row in islice(_records(text, delimiter), _SAMPLE_LINES))
    check_limit("cells", n_lines * check_limit("columns", width))
    if n_lines * width > 2 * len(text):  # Mostly padding, which `frame_of` keeps within bounds.
        return None
    try:
        with pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=r"\s+" if delimiter == " " else delimiter,
            # pandas cuts an overlong row that opens a chunk, which a spare column gives away.
            names=range(width + 1),
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            chunksize=max(1000, 2**20 // (width + 1)),
        ) as chunks:
            cells = pd.concat(chunks)
    except ValueError:
        return None
    if not cells.index.equals(pd.RangeIndex(n_lines)) or (cells.pop(width) != "").any():
        return None
    return cells.set_axis(pd.RangeIndex(1, n_lines + 1))
