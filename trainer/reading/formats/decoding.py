"""Turns text in any usual encoding into UTF-8."""

import codecs
import itertools
import re
from collections.abc import Iterator

from codegen.errors import UserError
from trainer.reading.notes import Notes, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
# Each code page beside what its common words look like. Hangul goes first: its bytes are also valid Chinese.
_SCRIPTS = {
    "euc_kr": "[\uac00-\ud7a3]+",
    "cp932": "[\u3041-\u30ff\u4e00-\u9fff]*[\u3041-\u30ff][\u3041-\u30ff\u4e00-\u9fff]*",
    "cp1251": "[\u0410-\u042f\u0401]?[\u0430-\u044f\u0451]+",
    "gb2312": "[\u4e00-\u9fff]+",
    "shift_jis": "[\u3041-\u30ff\u4e00-\u9fff]+",
    "windows-1251": "[\u0401-\u0457]+",
}
_SUPERSETS = {"euc_kr": "cp949", "gb2312": "gbk", "shift_jis": "cp932", "windows-1251": "cp1251"}
_CONFUSED = {"cp1252": "cp1250", "cp949": "gbk", "gbk": "cp949", "cp932": "gbk"}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(_WESTERN, "replace"), error.end


codecs.register_error("harsym-western", _as_western)


def utf8_blocks(blocks: Iterator[bytes], name: str, encoding: str | None, notes: Notes) -> Iterator[bytes]:
    first = next(blocks, b"")
    blocks = itertools.chain([first], blocks)
    if chosen := encoding or _marked(first):
        decoder = codecs.getincrementaldecoder(chosen)("strict" if encoding else "replace")
        try:
            for block in blocks:
                yield decoder.decode(block).replace("\ufeff", "").encode("utf-8", "replace")
        except UnicodeError:
            raise UserError(f"{name} is not in the encoding {chosen}. Give the right one with --encoding.") from None
        return
    code_page, rest = None, b""
    for block in itertools.chain(blocks, [b""]):
        # No multi-byte character holds a byte under 0x30, so a cut after one splits none.
        tail = re.search(rb"[\x30-\xff]{0,255}\Z", block[-255:])
        cut = len(block) - (len(tail[0]) if tail else 0)
        block, rest = rest + block[:cut], block[cut:]
        if not block.isascii():
            block = block.replace(codecs.BOM_UTF8, b"")
            try:
                block.decode(code_page or "utf-8")
            except UnicodeDecodeError:
                code_page = code_page or _guess(block, name, notes)
            if code_page == _WESTERN:
                block = block.decode("utf-8", "harsym-western").encode()
            elif code_page:
                block = block.decode(code_page, "replace").encode()
        yield block


def _marked(start: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 without one show."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > 0.7 * len(odd) and even.count(0) < 0.1 * len(even):
        return "utf-16-le"
    if even.count(0) > 0.7 * len(even) and odd.count(0) < 0.1 * len(odd):
        return "utf-16-be"
    return None


def _guess(block: bytes, name: str, notes: Notes) -> str:
    """A few labels are all the evidence there is, too little for statistics, so the guess is shown to the user."""
    found = itertools.islice(re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7e\x80-\xff]{0,80}", block), 5000)
    words = [word for word in dict.fromkeys(match[0] for match in found) if not _is_utf8(word)] or [b""]
    foreign = [
        word for word in words if re.match(rb"[\x80-\xff]{2}|[\x80-\x9f][A-~][\x80-\xff]", word) and len(word) > 2
    ]
    code_page = _WESTERN
    if foreign and not any(re.search(rb"[a-z]{4}", word) for word in foreign):
        for candidate, script in _SCRIPTS.items():
            texts = [re.sub("[ -~]", "", word.decode(candidate, "replace")) for word in foreign]
            if all(re.fullmatch(script, text) for text in texts) and (candidate != "euc_kr" or _is_korean(texts)):
                code_page = _SUPERSETS.get(candidate, candidate)
                break
    sample = quoted((foreign or words)[0].decode(code_page, "replace"))
    flag = f"--encoding, such as --encoding {_CONFUSED.get(code_page, _WESTERN)}"
    notes.tell(name, f"not UTF-8, so read as {code_page}. If {sample} looks wrong, give {flag}.")
    return code_page


def _is_korean(texts: list[str]) -> bool:
    """About half of real syllables end in a vowel, but few of those that Chinese bytes happen to spell."""
    syllables = "".join(texts)
    return sum((ord(each) - 0xAC00) % 28 == 0 for each in syllables) > 0.3 * len(syllables)


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode("utf-8", "replace")
