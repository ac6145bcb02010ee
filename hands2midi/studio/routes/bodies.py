"""Read requests within their limits, and write answers."""

import json
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from hands2midi.errors import InputError

_MOST_FORM_BYTES = 64 * 2**20


def answer(content: Any, status: int = 200) -> Response:
    """In ASCII, because a file's name need not be valid Unicode."""
    text = json.dumps(content, separators=(",", ":"))
    return Response(text, status, media_type="application/json")


async def body(request: Request, most: int) -> AsyncIterator[bytes]:
    size, promised = 0, int(request.headers.get("content-length", 0))
    refusal = HTTPException(413, f"That is more than the {most >> 20:,} MB that may be sent.")
    if promised > most:
        raise refusal
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise refusal
        yield chunk


async def form(request: Request) -> dict[str, Any]:
    sent = b"".join([chunk async for chunk in body(request, _MOST_FORM_BYTES)])
    try:
        return dict(json.loads(sent or b"{}"))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError("The request is not a form. Load the page again.") from error


def route(method: str, path: str, handler: Callable[..., Any]) -> Route:
    """`handler` runs in a thread. It gets what was asked, as the JSON body or else the query, and
    then the path's own parts. It returns a response, or anything that can be JSON."""

    async def endpoint(request: Request) -> Response:
        asked = await form(request) if method in ("POST", "PUT") else dict(request.query_params)
        result = await run_in_threadpool(handler, asked, *request.path_params.values())
        return result if isinstance(result, Response) else answer(result)

    return Route(path, endpoint, methods=[method])


def upload_route(path: str, handler: Callable[[str, Request], Awaitable[Any]]) -> Route:
    """`handler` gets the name of the file that is the request's body."""

    async def endpoint(request: Request) -> Response:
        return answer(await handler(request.query_params.get("name", ""), request))

    return Route(path, endpoint, methods=["POST"])


def whole_number(asked: dict[str, Any], name: str, low: int, high: int) -> int:
    text = str(asked.get(name))
    if not (text.isdecimal() and len(text) < 12 and low <= int(text) <= high):
        raise InputError(f"The request's {name} must be from {low} to {high}.")
    return int(text)
