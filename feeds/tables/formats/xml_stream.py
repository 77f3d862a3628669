"""A workbook's XML as a stream of elements, whatever their namespaces."""

from collections.abc import Mapping
from xml.parsers import expat

Attributes = Mapping[str, str]  # by their names without a prefix

_COMMENTS = ("annotation", "Comment")


class XmlStream:
    """Calls `start`, `end` and `characters` for what lies outside the comments on cells."""

    def __init__(self) -> None:
        self._in_comment = False

    def parse(self, xml: str | bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = self._refuse_entity
        parser.Parse(xml, True)

    def start(self, tag: str, attributes: Attributes) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def characters(self, text: str) -> None:
        pass

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        self._in_comment |= tag in _COMMENTS
        if not self._in_comment:
            self.start(tag, {key.rpartition(":")[2]: text for key, text in attributes.items()})

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if not self._in_comment:
            self.end(tag)
        self._in_comment &= tag not in _COMMENTS

    def _characters(self, text: str) -> None:
        if not self._in_comment:
            self.characters(text)

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError("no workbook declares entities")
