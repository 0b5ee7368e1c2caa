"""From bytes to text: by the byte-order mark, as UTF-8, or in the code page in which the words make sense."""

import codecs
import re
import unicodedata

from riskengine.errors import InputError
from riskengine.formats.tables.problems import AmbiguityError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüºª", "áâãàçéêíóôõúºª", "àèéìíòóùç", "åäæöøé", "áðéíóúýþæö", "äöõüšž")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ", "äöüß")
# Likeliest first, each with the alphabets written in it: a real word keeps to one of them.
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıi̇öşüâîû",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
}
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950")
_WORD_WITH_HIGH_BYTE = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")
_PUNCTUATION = re.compile(r"[’–—…\u00a0·´µ×]|^[‘“„«¿¡°±§€£•]+(?![a-z]{3})|^[‘“„«¿¡]|[”“»°®™©€]$|(?<![a-zA-Z]{3})[²³]$")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE_WORDS = 2_000


def decode(content: bytes, *, name: str, encoding: str | None) -> tuple[str, str, tuple[str, ...]]:
    """The text, its encoding, and a note if that was a guess."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    certain = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(certain or "utf-8")
    except LookupError:
        raise InputError(f"{quoted(str(encoding))} is not a known encoding. Try utf-8 or cp1252.", name) from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        place = f"{name}, line {len((content[:start] + b'.').splitlines())}"
        if certain:
            raise InputError(f"The text is not valid {certain}. Save the file again as UTF-8.", place) from None
        _refuse_binary(content[:4096].decode("latin-1"), name)
        guess = _code_page(content, place)
        text = content.decode(guess)
        example = _first_accented_word(text)
        note = f"The file does not state its encoding. It was read as {guess}, which gives {quoted(example)}."
        return text, guess, (note,)
    _refuse_binary(text[:4096], name)
    return text, certain or "utf-8", ()


def tidy(text: str) -> str:
    """One kind of line end, composed accents, and none of the invisible marks that copying leaves behind."""
    text = text.replace("\x00", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", ""))


def _refuse_binary(beginning: str, name: str) -> None:
    controls = len(_BINARY.findall(beginning.rstrip("\x00")))
    if beginning.startswith("%PDF") or controls > 2 + len(beginning) / 50:
        raise InputError("This is not a table. Save it as CSV, TSV, XLSX, XLS or ODS.", name)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) <= 1 + min(len(content), 4096) / 20 or 4 * min(even, odd) > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(content: bytes, place: str) -> str:
    words = list(dict.fromkeys(_WORD_WITH_HIGH_BYTE.findall(content)))[:_SAMPLE_WORDS]
    if 2 * sum(_decodes(word, "utf-8") for word in words) >= len(words):
        raise InputError("The file mixes UTF-8 with another encoding. Retype this line and save it as UTF-8.", place)
    oddities = {
        page: sum(_oddity(word.decode(page), alphabets) for word in words)
        for page, alphabets in _LATIN_PAGES.items()
        if _decodes(content, page)
    }
    # Windows-1252 is by far the commonest. Among the others, prefer one in which the whole file is one language.
    best = min(oddities, key=lambda page: (oddities[page], page != "cp1252", not _is_one_language(words, page)))
    if 4 * oddities[best] <= len(words):
        return best
    if _decodes(content, "cp1251") and _is_cyrillic([word.decode("cp1251") for word in words]):
        return "cp1251"
    # Imported here because few files get this far, and every command would pay for it.
    from charset_normalizer import from_bytes

    match = from_bytes(b" ".join(words), cp_isolation=list(_OTHER_PAGES)).best()
    if match and match.coherence > 0 and _decodes(content, match.encoding):
        return match.encoding
    choices = [page for page in (*_LATIN_PAGES, *_OTHER_PAGES) if _decodes(content, page)]
    cause = "The file is not UTF-8, and its code page cannot be told. Name the encoding, or save the file as UTF-8."
    raise AmbiguityError(cause, place, "encoding", choices)


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _oddity(word: str, alphabets: tuple[str, ...]) -> float:
    """0 for a word of one of the alphabets, a little for one that mixes them, and 1 for nonsense."""
    if len(word) == 1 and not word.isalpha():
        return float(not (word.isprintable() or word.isspace()))
    oddity = 0.0
    for part in _PUNCTUATION.split(word):
        accented = [letter for letter in part.lower() if not letter.isascii()]
        if not accented:
            continue
        if _changes_case(part) or len(accented) == len(part) > 2 or not set(accented) <= set("".join(alphabets)):
            return 1
        # A thorn begins an Icelandic word; within one it is more likely a Turkish ş.
        if "þ" in part[1:] or not any(set(accented) <= set(alphabet) for alphabet in alphabets):
            oddity = 0.2
    return oddity


def _is_one_language(words: list[bytes], page: str) -> bool:
    accented = {letter for letter in b"".join(words).decode(page).lower() if letter.isalpha() and not letter.isascii()}
    return any(accented <= set(alphabet) for alphabet in _LATIN_PAGES[page])


def _changes_case(word: str) -> bool:
    return not (word.isupper() or re.sub("^Ma?c", "", word)[1:].islower() or len(word) == 1)


def _is_cyrillic(words: list[str]) -> bool:
    """Judged by its commonest letters, since charset-normalizer needs more text than a few names."""
    letters = [letter for letter in "".join(words).lower() if letter.isalpha()]
    common, vowels = (sum(map(letters.count, group)) for group in ("оеаинтсрвлкмдпу", "оеаиуыяі"))
    is_cased = any(word.istitle() for word in words) and 10 * sum(map(_changes_case, words)) <= len(words)
    return is_cased and len(letters) >= 8 and common > 0.7 * len(letters) and vowels > 0.3 * len(letters)


def _first_accented_word(text: str) -> str:
    at = match.start() if (match := re.search(r"[^\x00-\x7f\s]", text)) else 0
    before, after = re.split(r'[\s,;"]', text[max(0, at - 20) : at]), re.split(r'[\s,;"]', text[at : at + 20])
    return before[-1] + after[0]
