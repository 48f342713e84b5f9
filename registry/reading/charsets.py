"""Tells the encoding of a text file from its bytes."""

import codecs
import re
from pathlib import Path

from jobs.messages import Refusal, message
from registry.reading import limits
from registry.reading.choices import Dialogue

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 1 << 20
_SAMPLE = 1 << 16
_DECLARED = re.compile(rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)=["']?([\w-]+)""", re.I)
_UTF8_LETTERS = re.compile(rb"(?:[\xd8-\xdb][\x80-\xbf]){3}|[A-Za-z][\xc3-\xc5][\x80-\xbf][a-z]")
_LATIN_LETTER = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
_HIGH_WORD = re.compile(rb"[\x80-\xff]{2,}")
_WESTERN = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüÿœß\xa0‘’“”–—…°ºª€£«»´·×½")


def marked_encoding(start: bytes) -> str:
    """The encoding shown by a byte-order mark or by the zeros of UTF-16, or ""."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 40 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def find_encoding(path: Path, start: bytes, dialogue: Dialogue) -> str:
    """An encoding in which the whole file decodes."""
    chosen = dialogue.answer("encoding")
    if chosen and not _is_text_codec(chosen):
        raise Refusal("“%(name)s” is not the name of an encoding.", name=chosen)
    encoding = marked_encoding(start)
    # Valid UTF-8 is no accident, so it outweighs a choice remembered from an older file.
    if not encoding and not _line_of_first_fault(path, "utf-8"):
        return "utf-8"
    encoding = encoding or chosen or _declared(start) or _guess(_non_ascii_sample(path), dialogue)
    if line := _line_of_first_fault(path, encoding):
        raise Refusal(
            "Line %(line)s is not %(encoding)s text: the file is cut short or mixes encodings. "
            "Save it again as xlsx or as CSV UTF-8.",
            line=line,
            encoding=encoding.removesuffix("-sig"),
        )
    return encoding


def _is_text_codec(name: str) -> bool:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True


def _declared(start: bytes) -> str:
    found = _DECLARED.search(start)
    name = found[1].decode().lower() if found else ""
    return name if name.startswith("windows-") and _is_text_codec(name) else ""


def _line_of_first_fault(path: Path, encoding: str) -> int:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    with path.open("rb") as stream:
        try:
            while block := stream.read(_BLOCK):
                line += decoder.decode(block).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as fault:
            return line + fault.object[: fault.start].count(b"\n")
        except UnicodeError:
            raise limits.damaged() from None
    return 0


def _non_ascii_sample(path: Path) -> bytes:
    sample = bytearray()
    with path.open("rb") as stream:
        while len(sample) < _SAMPLE and (line := stream.readline(_SAMPLE)):
            if not line.isascii():
                sample += line
    return bytes(sample)


def _guess(sample: bytes, dialogue: Dialogue) -> str:
    """Persian is whole words of high bytes; western languages have them among plain letters."""
    if _UTF8_LETTERS.search(sample) and _mostly_utf8(sample):
        return "utf-8"
    whole_words = b"".join(_HIGH_WORD.findall(sample)).decode("cp1256")
    arabic = sum("\u0600" <= letter <= "\u06ff" or letter < "\xa1" for letter in whole_words)
    letters = sum(letter.isalpha() for letter in whole_words)
    western = [letter for letter in sample.decode("cp1252", "replace") if not letter.isascii()]
    if letters > 2 * len(_LATIN_LETTER.findall(sample)):
        # East Asian text comes out as a few Arabic letters among many symbols.
        if arabic >= max(0.95 * letters, 0.6 * len(whole_words)):
            return "cp1256"
    elif all(letter.lower() in _WESTERN for letter in western):
        dialogue.tell(message("The file was read as Windows-1252: check its accented letters."))
        return "cp1252"
    return _ask(sample, dialogue)


def _mostly_utf8(sample: bytes) -> bool:
    """Whether any whole line is UTF-8, which Windows text almost never is by chance."""
    return any("\ufffd" not in line.decode("utf-8", "replace")[:-1] for line in sample.splitlines())


def _ask(sample: bytes, dialogue: Dialogue) -> str:
    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(sample)][:3]
    offered = dict.fromkeys([*likely, "cp1256", "cp1252", "cp1250", "cp1251", "cp1254", "cp850"])
    example = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", sample)[:6])[:60]
    dialogue.ask(
        "encoding",
        message("The file does not say how its letters are encoded. Which of these reads rightly?"),
        {
            name: message("%(name)s: %(text)s", name=name, text=example.decode(name, "replace"))
            for name in offered
        },
    )
    return "cp1256"  # it decodes every byte, so the preview can be shown meanwhile
