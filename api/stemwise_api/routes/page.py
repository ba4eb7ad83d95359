"""The web page, and the API's reference page. Neither needs a key."""

from fastapi import APIRouter, Request, Response

from stemwise_api.web.assets import serve

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
def read_page(request: Request) -> Response:
    return serve("index.html", request.headers)


@router.api_route("/docs", methods=["GET", "HEAD"])
def read_reference(request: Request) -> Response:
    return serve("reference/index.html", request.headers)


@router.api_route("/static/{name:path}", methods=["GET", "HEAD"])
def read_asset(name: str, request: Request) -> Response:
    return serve(name, request.headers)
