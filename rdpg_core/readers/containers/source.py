"""A file's bytes, and the text that they spell."""

from __future__ import annotations

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, TypeAlias

from rdpg_core.errors import InputError
from rdpg_core.lazy import lazy
from rdpg_core.readers.common.limits import LIMITS, check_limit

File: TypeAlias = str | os.PathLike[str] | IO[bytes]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp850", "mac_roman", "koi8_r", "cp932", "euc_jp", "gb18030", "big5", "cp949"),
]
_WESTERN = re.compile(r"[À-ÖØ-öø-ÿŠšŽžŒœ‘’“”–—…€°·«»©®ºª\xa0]{1,2}")
_STRAY = re.compile(r"[\udc80-\udcff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


@dataclass(eq=False)
class Source:
    """A file in memory.

    `depth` counts the archives around it, and `unpacked` the bytes taken out of them so far.
    """

    name: str
    data: bytes
    encoding: str | None = None
    depth: int = 0
    unpacked: list[int] = field(default_factory=lambda: [0])
    notes: tuple[str, ...] = ()

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @lazy
    def text(self) -> str:
        """The content with "\\n" for every line end. Reading it settles `encoding`."""
        self.encoding = self.encoding or _marked_encoding(self.data) or self._guess_encoding()
        try:
            text = self._decode(self.encoding)
        except (LookupError, TypeError):
            raise InputError(
                f"There is no encoding named {self.encoding!r}. Try utf-8, utf-16 or cp1252."
            ) from None
        except ValueError:
            raise InputError(
                f"The file is not valid {self.encoding} text. Set the encoding option, "
                "or save the file as UTF-8."
            ) from None
        # Files joined end to end carry a mark each, and DOS ended a file with Ctrl-Z.
        text = text.replace("\ufeff", "").rstrip("\x1a\0")
        n_controls = len(_CONTROL.findall(text, 0, 4096))
        if n_controls <= 2 and "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(f"Line {line} has a NUL character, which is no text. Remove it.")
        if "\0" in text or n_controls > 8:
            raise InputError(
                "The file is neither text nor a known network format. "
                "Export the network as a CSV edge list or as GraphML."
            )
        text = re.sub(r"\r+\n?", _line_ends, text) if "\r\r" in text else _plain_lines(text)
        # Text pasted from a chat or a README brings its code fence along.
        return re.sub(r"(?m)^```\w* *$", "", text) if "```" in text[:200] else text

    @lazy
    def opening(self) -> str:
        """The start of the text, from the first line that is neither blank nor a comment."""
        found = re.search(r"^[ \t]*(?!//)[^\s#%]", self.text, re.MULTILINE)
        return self.text[found.end() - 1 : found.end() + 65_536] if found else ""

    def _decode(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except UnicodeDecodeError:
            if codecs.lookup(encoding).name != "utf-8" or not _is_mostly_utf8(self.data):
                raise
        self.notes += ("The file is UTF-8 but for some bytes, which were read as cp1252.",)
        return _STRAY.sub(
            lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
            self.data.decode(errors="surrogateescape"),
        )

    def _guess_encoding(self) -> str:
        if self.data.isascii() or _decodes(self.data, "utf-8") or _is_mostly_utf8(self.data):
            return "utf-8"
        declared = re.match(rb"\s*<\?xml[^>]{0,80}encoding=[\"']([\w-]+)", self.data)
        if declared and declared[1][:3].lower() != b"utf":
            return declared[1].decode()
        encoding = _code_page(self.data)
        self.notes += (
            f"The file is not UTF-8, so it was read as {encoding}. "
            "If names look wrong, set the encoding option.",
        )
        return encoding


def load(file: File, encoding: str | None = None) -> Source:
    """Read a path or an open file, stopping at the limit on bytes."""
    if isinstance(file, str | os.PathLike):
        try:
            check_limit("bytes", Path(file).stat().st_size)
            with Path(file).open("rb") as stream:
                return load(stream, encoding)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(
                f"Cannot open {os.fspath(file)[:200]!r}: {reason}. Check the path."
            ) from None
    if not hasattr(file, "read"):
        raise InputError(
            f"Cannot read a file from this {type(file).__name__}. Pass a path or a binary file."
        )
    if hasattr(file, "seekable") and file.seekable():
        file.seek(0)  # An upload is read again each time that an option changes.
    if isinstance(file.read(0), str):
        raise InputError('The file was opened as text. Open it in binary mode, with "rb".')
    name = getattr(file, "name", "")
    return Source(Path(name).name if isinstance(name, str) else "", drain(file, "bytes"), encoding)


def drain(stream: IO[bytes], limit: str) -> bytes:
    """All of a stream, unless that passes the named limit."""
    blocks, size = [], 0
    while block := stream.read(min(2**24, LIMITS[limit] + 1)):
        size = check_limit(limit, size + len(block))
        blocks.append(block)
    return b"".join(blocks)


def _plain_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _line_ends(run: re.Match[str]) -> str:
    """CR CR LF is one line end, converted twice on Windows; bare CRs are one each."""
    return "\n" if run[0].endswith("\n") else "\n" * len(run[0])


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(data), 4096) // 20):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether sound UTF-8 letters outnumber stray bytes, as after an edit in the wrong program."""
    text = data.decode(errors="ignore")
    sound = len(text) - len(text.encode("ascii", errors="ignore"))
    return sound > len(data) - len(text.encode())


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    lines = data[start : start + 2**18].splitlines()
    sample = b"\n".join([line for line in lines if not line.isascii()][:500])
    # A few accents are too little for a statistical guess, and are nearly always Western.
    runs = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1252", errors="replace"))
    if all(map(_WESTERN.fullmatch, runs)) and _decodes(data, "cp1252"):
        return "cp1252"
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    candidates = [*(match.encoding for match in matches), "cp1252"]
    return next((name for name in candidates if _decodes(data, name)), "latin-1")
