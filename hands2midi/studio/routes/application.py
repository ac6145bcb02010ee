"""Put the addresses together, all under the token."""

from importlib import resources

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from hands2midi.errors import Hands2MidiError
from hands2midi.studio.routes.bodies import answer
from hands2midi.studio.routes.library import LibraryRoutes
from hands2midi.studio.routes.one_take import OneTakeRoutes
from hands2midi.studio.routes.projects import ProjectRoutes
from hands2midi.studio.session import Studio
from hands2midi.studio.wording import sentence


def application(studio: Studio, token: str) -> Starlette:
    """A refusal has a `cause` and a `remedy`, and both together as its `error`."""

    def refused(_: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException):
            worded, status = studio.wording.of(error.detail), error.status_code
        elif isinstance(error, ClientDisconnect):
            worded, status = studio.wording.of("The request was broken off."), 400
        else:
            worded = studio.wording.of_error(error)
            status = 400 if isinstance(error, Hands2MidiError) else 500
        return answer(worded | {"error": sentence(worded)}, status)

    library, page = LibraryRoutes(studio), resources.files("hands2midi.studio") / "static"
    routes = [
        Mount("/api", routes=[*library.routes(), *ProjectRoutes(studio).routes()]),
        *OneTakeRoutes(studio, library).routes(),
        Mount("/", StaticFiles(directory=str(page), html=True)),
    ]
    handlers = dict.fromkeys((Hands2MidiError, HTTPException, ClientDisconnect, Exception), refused)
    return Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers)
