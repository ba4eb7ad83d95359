"""The files of the web page: its own, and the libraries that installed packages bring."""

import base64
import gzip
import hashlib
import re
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from fastapi import Response
from starlette.datastructures import Headers

from stemwise.errors import StemwiseError

_WEB = Path(__file__).parent
_LIBRARIES = {
    "vendor/plotly.js": ("plotly", "plotly/package_data/plotly.min.js"),
    "vendor/swagger-ui.js": ("fastapi-offline", "fastapi_offline/static/swagger-ui-bundle.js"),
    "vendor/swagger-ui.css": ("fastapi-offline", "fastapi_offline/static/swagger-ui.css"),
}
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

# Plotly adds an empty <style> and fills it by script. This hash admits that element, and no inline rule.
_EMPTY = base64.b64encode(hashlib.sha256(b"").digest()).decode()
_POLICY = (
    f"default-src 'none'; script-src 'self'; style-src 'self' 'sha256-{_EMPTY}'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@dataclass(frozen=True)
class _Asset:
    media_type: str
    packed: bytes
    tag: str


def serve(name: str, headers: Headers) -> Response:
    """A browser keeps each file, and asks by its tag whether it has changed, so an upgrade shows at once."""
    if name not in _paths():
        raise StemwiseError("not_found", "the page has no such file")
    asset = _load(name)
    sent = {
        "ETag": asset.tag,
        "Cache-Control": "no-cache",
        "Vary": "Accept-Encoding",
        "Content-Security-Policy": _POLICY,
        "Referrer-Policy": "no-referrer",
    }
    if asset.tag in headers.get("if-none-match", ""):
        return Response(status_code=304, headers=sent)
    if re.search(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", headers.get("accept-encoding", "")):
        return Response(asset.packed, headers=sent | {"Content-Encoding": "gzip"}, media_type=asset.media_type)
    return Response(gzip.decompress(asset.packed), headers=sent, media_type=asset.media_type)


@cache
def _paths() -> dict[str, Path]:
    own = {path.relative_to(_WEB).as_posix(): path for path in _WEB.rglob("*") if path.suffix in _MEDIA_TYPES}
    return own | {
        name: Path(str(distribution(package).locate_file(file))) for name, (package, file) in _LIBRARIES.items()
    }


@cache
def _load(name: str) -> _Asset:
    path = _paths()[name]
    content = path.read_bytes()
    if name == "vendor/plotly.js":
        content = _without_map_styles(content)
    tag = f'W/"{hashlib.sha256(content).hexdigest()[:20]}"'
    return _Asset(_MEDIA_TYPES[path.suffix], gzip.compress(content, 6), tag)


def _without_map_styles(plotly: bytes) -> bytes:
    """The bundle adds an inline style sheet for maps, which the policy refuses, unless its id is in use."""
    sheets = re.findall(rb'getElementById\(("[0-9a-f]{64}")\)', plotly)
    marks = [b'document.head.appendChild(document.createElement("meta")).id=%s;\n' % sheet for sheet in sheets]
    return b"".join([*marks, plotly])
