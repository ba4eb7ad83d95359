"""An xlsx file as what it is: a zip archive of XML parts, which link to each other. Each part is streamed."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn
from xml.parsers import expat

from stemwise.errors import StemwiseError, invalid_problem, quote
from stemwise.limits import Limits

Attributes = dict[str, str]

CONTENT_TYPES = "[content_types].xml"

_DEEPEST = 100
_MOST_LISTED = 200_000  # Of sheets, names, links and styles. Excel itself stops at 64,000 styles.
_PIECE = 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, RuntimeError, OSError)


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise
    except _DAMAGE as error:
        raise invalid_problem(f"this is not an xlsx workbook, or it is damaged: {quote(str(error))}") from None


class Element:
    __slots__ = ("attributes", "tag", "text")

    def __init__(self, tag: str, attributes: Attributes) -> None:
        self.tag, self.attributes, self.text = tag, attributes, ""

    @property
    def link(self) -> str:
        """The id of the link that it names, under whatever prefix."""
        return {key.rpartition(":")[2]: value for key, value in self.attributes.items()}["id"]


class Package:
    """Parts are named in lower case. Use it within `refusing_damage`."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise StemwiseError(
                "unsupported", "this is an old .xls workbook, or has a password; save it as plain .xlsx"
            )
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self.archive.infolist()}
        self._limits = limits
        self._unpacked = 0
        # zipfile never gives more of a part than the size that it claims, so the claims can be trusted.
        limits.check("unpacked_bytes", sum(part.file_size for part in self.archive.infolist()))
        self.main = next(iter(self.linked("", "officeDocument")), "xl/workbook.xml")
        if self.main not in self.parts or self.main.endswith(".bin"):
            raise StemwiseError("unsupported", "this zip file is not an xlsx workbook; unpack it, or save it as .xlsx")

    @staticmethod
    def links_part(part: str) -> str:
        folder, name = posixpath.split(part)
        return posixpath.join(folder, "_rels", name + ".rels")

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that this one links to, by the link's id."""
        path, folder = self.links_part(part), posixpath.dirname(part)
        links = [link.attributes for link in self.elements(path, "Relationship")] if path in self.parts else []
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/").lower(),
            )
            for link in links
        }

    def linked(self, part: str, kind: str) -> list[str]:
        return [path for each, path in self.links(part).values() if each == kind]

    def elements(self, part: str, *tags: str) -> list[Element]:
        """The elements of these tags in order, each with the text before its first child."""
        found: list[Element] = []
        texts: dict[int, list[str]] = {}
        collecting = False

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal collecting
            if collecting := tag in tags:
                found.append(Element(tag, attributes))
            if len(found) > _MOST_LISTED:
                raise ValueError(f"{part} lists more than a workbook can hold")

        def end(tag: str) -> None:
            nonlocal collecting
            collecting = False

        def characters(text: str) -> None:
            if collecting:
                texts.setdefault(len(found) - 1, []).append(text)

        self.parse(part, start, end, characters)
        for index, pieces in texts.items():
            found[index].text = "".join(pieces)
        return found

    def holds(self, part: str, pattern: re.Pattern[bytes]) -> bool:
        """Whether the part has a short run of bytes, which is far quicker to learn than to parse it."""
        with self.archive.open(self.entry(part)) as stream:
            tail = b""
            while piece := stream.read(_PIECE):
                if pattern.search(tail + piece):
                    return True
                tail = piece[-100:]
        return False

    def read(self, part: str) -> bytes:
        return self.archive.read(self.entry(part))

    def entry(self, part: str) -> zipfile.ZipInfo:
        entry = self.parts[part]
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{part} is packed in a way that workbooks never are")
        self._unpacked += entry.file_size  # Counted again, because many sheets can name one part.
        self._limits.check("unpacked_bytes", self._unpacked)
        return entry

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None],
        characters: Callable[[str], None],
    ) -> None:
        """Stream a part's events. Tags come without their prefixes."""
        depth = 0

        def opened(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > _DEEPEST:
                raise ValueError(f"{part} is nested too deeply")
            start(tag.rpartition(":")[2], attributes)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(tag.rpartition(":")[2])

        parser = xml_parser(part)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = opened, closed, characters
        with self.archive.open(self.entry(part)) as stream:
            fed = 0
            while piece := stream.read(_PIECE):
                parser.Parse(piece)
                fed += len(piece)
                if fed - parser.CurrentByteIndex > 2**23:  # expat would read one endless tag again for every piece.
                    raise ValueError(f"{part} has a tag of several megabytes")
        parser.Parse(b"", True)


def xml_parser(part: str) -> expat.XMLParserType:
    def declared(*_: object) -> NoReturn:
        raise ValueError(f"{part} declares a document type, which could define entities")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = declared
    return parser
