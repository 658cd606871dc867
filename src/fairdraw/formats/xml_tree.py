"""XML as a tree whose elements know their lines. Entities and external files are refused."""

import contextlib
import re
from dataclasses import dataclass, field
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from fairdraw.errors import ModelError, ReadError
from fairdraw.formats.files import check_decoded, line_at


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
    def __init__(self) -> None:
        self.open = [Element("", {}, 0)]
        self.parser = DefusedXMLParser(target=self)
        self.expat = self.parser.parser

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition("}")[2], attributes, self.expat.CurrentLineNumber)
        self.open[-1].content.append(element)
        self.open.append(element)

    def data(self, text: str) -> None:
        self.open[-1].content.append(text)

    def end(self, tag: str) -> None:
        self.open.pop()


def _in_declared_encoding(text: str, path: str) -> str:
    if text.isascii() or not (stray := re.search("[\udc80-\udcff]", text)):
        return text
    if declared := re.match(r"\s*<\?xml[^>]*encoding\s*=\s*['\"]([\w.-]+)", text):
        # Windows writes its own code page under the name of Latin-1.
        name = re.sub(r"(?i)^(iso-8859-1|latin-?1)$", "cp1252", declared[1])
        with contextlib.suppress(LookupError, UnicodeError):
            return text.encode(errors="surrogateescape").decode(name)
    return check_decoded(stray[0], path, line_at(text, stray.start()))


def parse_xml(text: str, path: str) -> Element:
    text = _in_declared_encoding(text, path)
    builder = _Builder()
    # A declaration is an error after white space, and has nothing left to say.
    declaration = re.match(r"\s*<\?xml\s[^>]*\?>|", text)
    assert declaration is not None
    try:
        builder.parser.feed("\n" * declaration[0].count("\n") + text[declaration.end() :])
        builder.parser.close()
    except ParseError as error:
        cause = f"is not valid XML: {ErrorString(error.code)}"
        raise ReadError(path, error.position[0], cause) from None
    except DefusedXmlException:
        cause = "XML entities are not allowed"
        raise ReadError(path, builder.expat.CurrentLineNumber, cause) from None
    return builder.open[0].children[0]
