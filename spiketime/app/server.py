"""Serving the page to this machine's own browser, and to no other site's page in it."""

from __future__ import annotations

import asyncio
import errno
import socket
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
from panel.io.server import get_server
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.routing import Matcher, Rule
from tornado.web import ErrorHandler, OutputTransform
from tornado.websocket import WebSocketClosedError

import spiketime as st
from spiketime.app import work
from spiketime.app.folder import MAX_UPLOAD_BYTES, Folder
from spiketime.app.page import page

_LOOPBACK = "127.0.0.1"
_NAMES = (_LOOPBACK, "localhost")
# The browser fetches nothing from elsewhere, and shows the page in nobody's frame.
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"


class _Strangers(Matcher):
    """Matches a request that is addressed to another name, or comes from another site's page."""

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        own = f"http://{request.host}"
        is_addressed_here = request.host_name in _NAMES
        is_from_here = request.headers.get("Origin", own) == own
        # A picture or script on another site has no Origin. A link from there may be followed.
        is_embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_embedded &= request.headers.get("Sec-Fetch-Dest") != "document"
        return None if is_addressed_here and is_from_here and not is_embedded else {}


class _Policy(OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers["Content-Security-Policy"] = _POLICY
        return status_code, headers, chunk


def serve(results: Path, port: int, open_browser: bool, announce: Callable[[str], None]) -> None:
    """Serve the page until Ctrl-C. Once it is up, `announce` gets its address."""
    pn.extension(
        "codeeditor",
        notifications=True,
        respect_explicit_sizing=True,
        disconnect_notification="spiketime has stopped. Start it again, and reload this page.",
    )
    folder = Folder(results)
    port = port or _free_port()
    try:
        server = get_server(
            lambda: page(folder),
            title="spiketime",
            address=_LOOPBACK,
            port=port,
            websocket_origin=[f"{name}:{port}" for name in _NAMES],
            websocket_max_message_size=2 * MAX_UPLOAD_BYTES,
        )
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else f"is closed ({error.strerror})"
        raise st.InputError(f"Port {port} {reason}. Give another --port, or 0 for any.") from None
    tornado = server._tornado  # noqa: SLF001
    tornado.default_router.rules.insert(0, Rule(_Strangers(), ErrorHandler, {"status_code": 403}))
    tornado.add_transform(_Policy)

    server.io_loop.asyncio_loop.set_exception_handler(_unless_a_tab_closed)
    server.start()
    address = f"http://{_LOOPBACK}:{server.port}/"
    announce(address)
    if open_browser:
        server.io_loop.add_callback(webbrowser.open, address)
    with work.workers():
        server.io_loop.start()
    server.stop()


def _unless_a_tab_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _free_port() -> int:
    with socket.create_server((_LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])
