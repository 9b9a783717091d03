"""Serving the page to this machine's own browser, and to no other site's page in it."""

from __future__ import annotations

import asyncio
import errno
import signal
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from panel.io.application import build_applications
from panel.io.server import get_static_routes
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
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


class _Guarded(BokehTornado):
    """Refuses a request that is addressed to another name, or comes from another site's page."""

    def find_handler(self, request: HTTPServerRequest, **options: Any) -> Any:
        own = f"http://{request.host}"
        is_addressed_here = request.host_name in _NAMES
        is_from_here = request.headers.get("Origin", own) == own
        # A picture or script on another site has no Origin. A link from there may be followed.
        is_embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_embedded &= request.headers.get("Sec-Fetch-Dest") != "document"
        if is_addressed_here and is_from_here and not is_embedded:
            return super().find_handler(request, **options)
        return self.get_handler_delegate(request, ErrorHandler, {"status_code": 403})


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
    try:
        sockets = bind_sockets(port, _LOOPBACK)
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else f"is closed ({error.strerror})"
        raise st.InputError(f"Port {port} {reason}. Give another --port, or 0 for any.") from None
    port = sockets[0].getsockname()[1]
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    loop.set_exception_handler(_unless_a_tab_closed)
    signal.signal(signal.SIGINT, lambda *_: loop.call_soon_threadsafe(loop.stop))

    folder = Folder(results)
    silence(EMPTY_LAYOUT, True)  # a view that has not been opened
    application = _Guarded(
        build_applications(lambda: page(folder), title="spiketime"),
        extra_patterns=get_static_routes({}),
        extra_websocket_origins=[f"{name}:{port}" for name in _NAMES],
        websocket_max_message_size_bytes=2 * MAX_UPLOAD_BYTES,
        transforms=[_Policy],
    )
    listening = HTTPServer(application)
    listening.add_sockets(sockets)
    server = BaseServer(IOLoop.current(), application, listening)
    server.start()
    address = f"http://{_LOOPBACK}:{port}/"
    announce(address)
    if open_browser:
        server.io_loop.add_callback(webbrowser.open, address)
    with work.workers():
        server.io_loop.start()
    server.stop()


def _unless_a_tab_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)
