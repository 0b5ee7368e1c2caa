"""XML read without entities or outside files, and refusals that name the file and line."""

import math
from collections.abc import Callable, Container
from contextlib import suppress
from operator import itemgetter
from typing import Any, cast
from xml.parsers import expat

from lxml import etree

from riskengine.errors import InputError

Element = etree._Element
MAX_BYTES = 20 * 2**20
MAX_NESTING = 64
ORIGINAL_NAME = "castalia-name"
_LAST_LINE_KEPT = 2**16 - 1
NOTES = ("label", "attributes")
# A slice takes half the time of setting up lxml's iterator.
children_of: Callable[[Any], list[Element]] = itemgetter(slice(None))


class Source(etree.XMLParser):
    """The parser of one file. Every element leads back to its parser, and so to the file's name."""

    file_name = ""
    content = b""
    _lines: dict[Element, int] | None = None

    def line_of(self, element: Element) -> int:
        """libxml2 keeps an element's line in 16 bits and guesses beyond them, so a long file is counted again."""
        line = cast(int, element.sourceline)
        if line < _LAST_LINE_KEPT:
            return line
        if self._lines is None:
            counter, lines = expat.ParserCreate(), []
            counter.StartElementHandler = lambda *_: lines.append(counter.CurrentLineNumber)
            with suppress(expat.ExpatError, ValueError, LookupError):  # an encoding that only libxml2 knows
                counter.Parse(self.content, True)
            self._lines = dict(zip(element.getroottree().iter(), lines, strict=False))
        return self._lines.get(element, line)


def parse(name: str, content: bytes) -> Element:
    if not content.strip():
        raise InputError("The file is empty.", name)
    parser = Source(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    parser.file_name, parser.content = name, content
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        reason = str(error.msg).rsplit(", line ", 1)[0].split(", use XML_PARSE_HUGE")[0].strip()
        raise InputError(f"The file cannot be read as XML: {reason}.", f"{name}, line {error.lineno}") from None
    declarations: Any = root.getroottree().docinfo.internalDTD
    if declarations is not None and (declarations.entities() or any("ENTITY" in e.type_name for e in parser.error_log)):
        raise InputError("The file uses XML entities, which are not supported. Write their text in place.", name)
    if root.tag != "opsa-mef":
        raise refusal(root, f"This is not an Open-PSA model: it starts with <{root.tag}>, not <opsa-mef>.")
    return root


def place_of(element: Element) -> str:
    source = cast(Source, element.getroottree().parser)
    return f"{source.file_name}, line {source.line_of(element)}"


def refusal(element: Element, cause: str) -> InputError:
    return InputError(cause, place_of(element))


def unsupported(element: Element) -> InputError:
    return refusal(element, f"The construct <{element.tag}> is not supported here.")


def attribute(element: Element, name: str = "name") -> str:
    if value := element.get(name, "").strip():
        return value
    raise refusal(element, f"<{element.tag}> needs the attribute '{name}'.")


def leaf(element: Element, name: str = "name") -> str:
    """The attribute of an element that can hold nothing."""
    if len(element):
        raise unsupported(element[0])
    return attribute(element, name)


def contents(element: Element, allowed: Container[str] | None = None) -> list[Element]:
    """The children, apart from a label and attributes."""
    children = [child for child in children_of(element) if child.tag not in NOTES]
    if allowed is not None:
        for child in children:
            if child.tag not in allowed:
                raise unsupported(child)
    return children


def only_child(element: Element, what: str) -> Element:
    children = contents(element)
    if len(children) != 1:
        held = ", ".join(f"<{child.tag}>" for child in children[:5]) or "none"
        raise refusal(element, f"<{element.tag}> must hold one {what}, but holds {held}.")
    return children[0]


def notes_of(element: Element) -> tuple[str, str | None]:
    """The label, and the name that the element had before it was made fit for MEF."""
    label, original = "", None
    for child in element:
        if child.tag == "label":
            label = " ".join("".join(map(str, child.itertext())).split())
        elif child.tag == "attributes":
            for note in contents(child, ("attribute",)):
                original = note.get("value") if note.get("name") == ORIGINAL_NAME else original
    return label, original


def number(element: Element, name: str = "value") -> float:
    text = attribute(element, name)
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in text:
        raise refusal(element, f"'{text}' is not a number. Write it with a decimal point, as in 0.001 or 1e-3.")
    return value


def whole_number(element: Element, name: str) -> int:
    if not (value := number(element, name)).is_integer():
        raise refusal(element, f"'{name}' must be a whole number, not {value:g}.")
    return int(value)


def truth(element: Element) -> bool:
    if element.tag not in ("constant", "bool"):
        raise unsupported(element)
    text = leaf(element, "value")
    if text not in ("true", "false", "1", "0"):
        raise refusal(element, f"'{text}' is neither true nor false.")
    return text in ("true", "1")
