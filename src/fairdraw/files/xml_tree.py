"""XML as a tree whose elements know their lines. Entities and external files are refused."""

import codecs
import re
from dataclasses import dataclass, field
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from fairdraw.errors import ModelError, ReadError
from fairdraw.files.content import Content, has_stray_byte

_DECLARES_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding")
_BYTE_ORDER_MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    content: list["str | Element"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(part for part in self.content if isinstance(part, str))

    @property
    def children(self) -> list["Element"]:
        return [part for part in self.content if isinstance(part, Element)]

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            raise ModelError(f"<{self.tag}> lacks the attribute {name!r}")
        return self.attributes[name]

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def other_attributes(self, *known: str) -> list[str]:
        """One with a namespace, such as the location of a schema, says nothing of the content."""
        return [name for name in self.attributes if name not in known and name[0] != "{"]

    def only(self, tag: str) -> "Element":
        if len(found := self.all(tag)) != 1:
            raise ModelError(f"<{self.tag}> needs one <{tag}>, but has {len(found)}")
        return found[0]


class _Builder:
    def __init__(self, encoding: str | None, lines_before: int) -> None:
        self.open = [Element("", {}, 0)]
        self.parser = DefusedXMLParser(target=self, encoding=encoding)
        self._expat, self._lines_before = self.parser.parser, lines_before

    @property
    def line(self) -> int:
        return self._lines_before + int(self._expat.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition("}")[2], attributes, self.line)
        self.open[-1].content.append(element)
        self.open.append(element)

    def data(self, text: str) -> None:
        self.open[-1].content.append(text)

    def end(self, tag: str) -> None:
        self.open.pop()


def parse_xml(content: Content) -> Element:
    """The document says how it is encoded, unless a byte-order mark or the user says so of it."""
    data, encoding = content.data, None
    keeps_own = content.shares_encoding and _DECLARES_ENCODING.match(data)
    is_named = content.encoding is not None and not keeps_own
    if is_named or data.startswith(_BYTE_ORDER_MARKS):
        data, encoding = content.text.encode(), "utf-8"
    document = data.lstrip()  # XML allows nothing before its declaration
    builder = _Builder(encoding, data.count(b"\n", 0, len(data) - len(document)))
    try:
        builder.parser.feed(document.rstrip(b"\x1a"))  # with which DOS ends a file
        builder.parser.close()
    except ParseError as error:
        cause = f"is not valid XML: {ErrorString(error.code)}"
        if has_stray_byte(content.lenient_text) or (keeps_own and content.encoding):
            cause += f"; if it is not in the encoding that it declares, {content.how_to_name()}"
        raise ReadError(content.path, builder.line, cause) from None
    except DefusedXmlException:
        raise ReadError(content.path, builder.line, "XML entities are not allowed") from None
    except (LookupError, ValueError) as error:  # an encoding that the parser lacks
        cause = f"cannot be read as it declares: {error}; {content.how_to_name('shift_jis')}"
        raise ReadError(content.path, builder.line, cause) from None
    return builder.open[0].children[0]
