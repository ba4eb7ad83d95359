"""Every refusal as `application/problem+json`."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from stemwise.errors import ErrorInfo, StemwiseError, describe_faults

MEDIA_TYPE = "application/problem+json"
_STATUS = {
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "conflict": 409,
    "stale_revision": 409,
    "too_large": 413,
    "rate_limited": 429,
    "internal_error": 500,
    "unavailable": 503,
    "storage_full": 507,
}
_INVALID = 422


class Refusal(ErrorInfo):
    """A refused request, as in RFC 9457."""

    title: str
    status: int


REFUSALS: dict[int | str, dict[str, Any]] = {
    statuses: {"description": text, "content": {MEDIA_TYPE: {"schema": Refusal.model_json_schema()}}}
    for statuses, text in (
        ("4XX", "The request was refused, and changed nothing."),
        ("5XX", "Send it again later, with the same `Idempotency-Key`."),
    )
}


class Refused(HTTPException):
    """For while FastAPI reads a body, when it turns every other exception into a plain 400."""

    def __init__(self, error: StemwiseError) -> None:
        super().__init__(HTTPStatus.BAD_REQUEST)
        self.error = error


def invalid_code(path: str) -> str:
    return "invalid_decision" if path.endswith("/decisions") else "invalid_request"


def refusal(error: StemwiseError, status: int | None = None, headers: Mapping[str, str] | None = None) -> Response:
    status = status or _STATUS.get(error.code, _INVALID)
    if status == HTTPStatus.UNAUTHORIZED:
        headers = {"WWW-Authenticate": "Bearer"}
    elif status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
        headers = {"Retry-After": str(error.data.get("retry_after", 1))}
    detail = error.detail.encode(errors="backslashreplace").decode()
    body = Refusal(code=error.code, detail=detail, data=error.data, title=HTTPStatus(status).phrase, status=status)
    return Response(body.model_dump_json(), status, headers, MEDIA_TYPE)


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(StemwiseError)
    async def refused(request: Request, error: StemwiseError) -> Response:
        return refusal(error)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        faults = [
            {**fault, "loc": ("body",), "msg": f"not JSON at character {fault['loc'][1] + 1}: {fault['ctx']['error']}"}
            if fault["type"] == "json_invalid"
            else {**fault, "loc": fault["loc"][1:] or fault["loc"]}
            for fault in error.errors()
        ]
        return refusal(StemwiseError(invalid_code(request.scope["path"]), describe_faults(faults)))

    @app.exception_handler(HTTPException)
    async def plain(request: Request, error: HTTPException) -> Response:
        if isinstance(error, Refused):
            return refusal(error.error)
        code = "not_found" if error.status_code == HTTPStatus.NOT_FOUND else "invalid_request"
        return refusal(StemwiseError(code, error.detail), error.status_code, error.headers)
