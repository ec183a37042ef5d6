"""Which Windows code page a recorder wrote its texts in. Its files do not say."""

import codecs
import re
from collections.abc import Sequence

from seizboard.io.base.seizure_words import names_seizure

# In order of preference: each one's language, and the two-byte codes of its everyday characters.
_CODE_PAGES = {
    "cp932": ("Japanese", b"\x81\x40", b"\x98\x72"),
    "gbk": ("simplified Chinese", b"\xa1\xa1", b"\xd7\xf9"),
    "cp950": ("traditional Chinese", b"\xa1\x40", b"\xc6\x7e"),
    "cp949": ("Korean", b"\xa1\xa1", b"\xc8\xfe"),
    "cp1251": ("Cyrillic", b"", b""),
}
LANGUAGES = {page: language for page, (language, _, _) in _CODE_PAGES.items()}
# Eyes, sleep, photic stimulation, breathing, start and end: nearly every log has one of them.
_LOG_WORDS = re.compile(
    "[開閉睜睁闭]眼|睡眠|[閃闪]光|刺激|呼吸|[換换][氣气]|[開开]始|終了|[結结]束|[記记][録錄录]"
    "|ｶｲｶﾞﾝ|ﾍｲｶﾞﾝ|ﾎｯｻ|개안|폐안|수면|자극|호흡|시작|종료|глаз|стимул|вентил|запис|начало|конец",
    re.IGNORECASE,
)
# An accent and the letter after it can pass for one character, but hardly for two in a row.
_EASTERN_WORD = re.compile("[\u3040-\u9fff\uac00-\ud7a3]{2}")


def code_page(texts: Sequence[bytes]) -> str:
    """The one that reads the texts most plausibly, or else Western European."""
    texts = [text for text in dict.fromkeys(texts) if not text.isascii()]
    if all("\ufffd" not in decoded(text, "utf-8") for text in texts) and (
        not texts or not all(decoded(text, "utf-8").isascii() for text in texts)
    ):
        return "utf-8"
    scores = {page: _plausibility(texts, page) for page in _CODE_PAGES}
    best = max(scores, key=lambda page: scores[page])
    return best if scores[best] > (0, 0.5) else "cp1252"


def decoded(text: bytes, page: str) -> str:
    """Less a last character that the end of its field has cut in two."""
    return codecs.getincrementaldecoder(page)("replace").decode(text)


def _plausibility(texts: Sequence[bytes], page: str) -> tuple[int, float]:
    """How many texts have a word of an EEG log, and what share of characters are everyday ones."""
    lines = [re.sub("[ -~]+", " ", decoded(text, page)) for text in texts]
    known = sum(bool(_LOG_WORDS.search(line)) or names_seizure(line) for line in lines)
    if not any(map(_EASTERN_WORD.search, lines)):
        return known, 0.0
    _, first, last = _CODE_PAGES[page]
    codes = [c.encode(page, "replace") for line in lines for c in line if c != " "]
    # Where a code page was extended with rare characters, their second byte is lower.
    usual = [len(code) == 2 and first <= code <= last and code[1] >= first[1] for code in codes]
    return known, sum(usual) / len(usual)
