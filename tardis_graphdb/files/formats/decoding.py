"""From bytes in any encoding, with any line ends, to blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...options.spelling import named
from ..table import clipped
from . import limits

BLOCK_BYTES = 4_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1259)), "cp874", "cp932", "gbk", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"[@-\xff]{0,40}[\x80-\xff][@-\xff]{0,40}")
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f]{4}|\b[À-ÿ]{3}\b"  # another alphabet
    r"|[^\W\d][£¥¦§¨¬¯±¶¸¹¼½¾×÷ˆ˜¤³¿][^\W\d]|[£¥¯][^\W\d]|ƒ"  # signs among letters
    r"|[a-zà-ÿ][À-ÞŸŒŠŽ]"  # a capital inside a word
)


class Block(NamedTuple):
    """Whole lines, each ending in a line feed, and the number of the first."""

    data: bytes
    line: int


def count_lines(data: bytes) -> int:
    """Several times as quick as ``bytes.count``."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


class Text:
    """Decodes a stream. Unless a mark or the user says, the first bytes outside ASCII decide the encoding."""

    def __init__(self, read: Callable[[int], bytes], name: str, encoding: str | None) -> None:
        self.read, self.name, self.given = read, name, encoding
        self.remarks: list[str] = []
        self._decoder: codecs.IncrementalDecoder | None = None
        self._encoding = ""
        self._line = 1

    def blocks(self) -> Iterator[Block]:
        rest = b""
        for data in self._chunks():
            data = rest + data
            if b"\r" in data:
                held = b"\r" * data.endswith(b"\r")  # it may be half of a line end
                data = data[: len(data) - len(held)].replace(b"\r\n", b"\n").replace(b"\r", b"\n") + held
            cut = data.rfind(b"\n") + 1
            if (data.find(b"\n") if cut else len(data)) > limits.LINE_BYTES:
                raise limits.long_line(self.name, self._line)
            data, rest = data[:cut], data[cut:]
            if data:
                yield Block(data, self._line)
                self._line += count_lines(data)

    def _chunks(self) -> Iterator[bytes]:
        """UTF-8 that ends with a line end."""
        raw, last = self.read(BLOCK_BYTES), b"\n"
        self._begin(raw)
        while True:
            final = len(raw) < BLOCK_BYTES
            if self._decoder is None and not raw.isascii():
                self._use(self._detect(raw + b"\n" * final))
            data = raw if self._decoder is None else self._recode(self._decoder, raw, final=final)
            last = data[-1:] or last
            yield data + b"\n" if final and last != b"\n" else data
            if final:
                return
            raw = self.read(BLOCK_BYTES)

    def _begin(self, raw: bytes) -> None:
        head = raw[:4096]
        even, odd = head[::2].count(0), head[1::2].count(0)
        if marked := next((encoding for mark, encoding in _MARKS.items() if raw.startswith(mark)), None):
            self._use(marked)
        elif max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
            self._use("utf-16-le" if odd > even else "utf-16-be")
        elif self.given and _is_wide(self.given):
            self._use(self.given)
        elif len(re.findall(rb"[\0-\x08\x0e-\x19]", head)) > max(2, len(head) / 20):
            raise InputError(
                f"{self.name} is not text, nor a format that can be read. Save it as CSV or .xlsx."
            )

    def _use(self, encoding: str) -> None:
        self._decoder, self._encoding = codecs.getincrementaldecoder(encoding)(), encoding
        if not encoding.startswith("utf-8"):
            self.remarks.append(encoding)

    def _recode(self, decoder: codecs.IncrementalDecoder, raw: bytes, *, final: bool) -> bytes:
        try:
            return decoder.decode(raw, final).encode()
        except UnicodeError as error:
            line = self._line + raw[: getattr(error, "start", 0)].count(b"\n")
            encoding = self._encoding.removesuffix("-sig")
            raise InputError(
                f"Line {line:,} of {self.name} is not valid {encoding}. If the file mixes encodings, correct "
                f"that line. Otherwise name the right one with {named('encoding')}, or save the file as UTF-8."
            ) from None

    def _detect(self, raw: bytes) -> str:
        if _is_utf8(raw):
            return "utf-8"
        if self.given:
            return self.given
        at = len(raw) - len(raw.lstrip(bytes(range(128))))
        words = list(dict.fromkeys(_FOREIGN_WORD.findall(raw, max(0, at - 40), at + 200_000)))
        if 4 * sum(_is_utf8(word + b" ") for word in words) >= len(words):
            return "utf-8"  # with stray bytes, which decoding will point out
        page = _western(words)
        if page is None:
            readings = " or ".join(f"{clipped(words[0].decode(p, 'replace'))} in {p}" for p in _likely(words))
            line = self._line + raw[:at].count(b"\n")
            raise InputError(
                f"{self.name} is not UTF-8, and does not say what it is. A word on line {line:,} reads "
                f"{readings}. Name the encoding with {named('encoding')}, or save the file as UTF-8."
            )
        warn(
            f"{self.name} is not UTF-8. It was read as Western European ({page}), which gives "
            f"{clipped(words[0].decode(page))}. If that is misspelt, name the encoding with {named('encoding')}."
        )
        return page


def _is_utf8(raw: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(raw)
    except UnicodeDecodeError:
        return False
    return True


def _is_wide(encoding: str) -> bool:
    """Whether even ASCII bytes mean something else in an encoding. An unknown one is refused."""
    try:
        return b"a,\x1b$B".decode(encoding, "replace") != "a,\x1b$B"
    except (LookupError, ValueError):
        raise InputError(
            f"There is no encoding {encoding!r}. Give {named('encoding')} a name such as cp1252, cp1251 or gbk."
        ) from None


def _western(words: list[bytes]) -> str | None:
    """The commonest code page, if the words look like words in it."""
    try:
        return None if _NOT_WESTERN.search(b" ".join(words).decode("cp1252")) else "cp1252"
    except UnicodeDecodeError:
        return None


def _likely(words: list[bytes]) -> list[str]:
    from charset_normalizer import from_bytes

    matches = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES)
    return list(dict.fromkeys([*(match.encoding for match in matches), "cp1252", "cp1250"]))[:4]
