"""Serve the studio on this computer alone."""

import mimetypes
import secrets
import socket
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

import platformdirs
import uvicorn

from hands2midi.errors import SetupError
from hands2midi.studio.guard import Guard
from hands2midi.studio.routes.application import application
from hands2midi.studio.session import Studio


def serve(
    files: Iterable[Path], folder: Path | None, port: int, ready: Callable[[str], None]
) -> None:
    """Run until interrupted. `ready` gets the address; port 0 is any that is free."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may say otherwise.
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise SetupError(
            f"Port {port} cannot be used: {error.strerror}. Leave --port out."
        ) from error
    folder = (folder or platformdirs.user_data_path("hands2midi") / "studio").resolve()
    with listener, closing(Studio(folder, files)) as studio:
        token, port = secrets.token_urlsafe(18), listener.getsockname()[1]
        app = Guard(application(studio, token), token=token, port=port)
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=2,
        )
        ready(f"http://127.0.0.1:{port}/{token}/")
        uvicorn.Server(config).run([listener])
