"""What the web server does besides drawing pages."""

import asyncio
import gc
import sys
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib import import_module
from threading import Lock, Thread

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pages.widgets import visitor
from pages.widgets.streamlit_internals import ask_nobody_for_our_address

# Browsers keep no cookie longer. Every visit starts the time anew.
_COOKIE_SECONDS = 400 * 24 * 3600
_FIRST_PAGE = ("steps", "preview", "data.intake", "data.data_view", "data.saved_work")
_LOADING = Lock()


def _load_library() -> None:
    """While the browser opens and loads its own scripts, which takes about as long."""
    with _LOADING:
        _import_once()


@cache
def _import_once() -> None:
    usual = sys.getswitchinterval()
    # At the usual interval, each step of serving those scripts waits 5 ms for this thread.
    sys.setswitchinterval(0.0002)
    # Imports make many objects and little garbage, so collecting it only costs time.
    gc.disable()
    try:
        for name in _FIRST_PAGE:
            import_module(f"pages.widgets.{name}")
    finally:
        gc.freeze()
        gc.enable()
        sys.setswitchinterval(usual)


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    ask_nobody_for_our_address()
    Thread(target=_load_library, daemon=True).start()
    host = st.get_option("server.address")
    host = "localhost" if host in (None, "", "0.0.0.0", "::") else host
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    url = f"{scheme}://{f'[{host}]' if ':' in host else host}:{st.get_option('server.port')}"
    print(f"GAI Workbench is at {url}\nTo stop it, close this window or press Ctrl+C.", flush=True)
    if not st.get_option("server.headless"):
        Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


def _is_https(scope: Scope) -> bool:
    """Behind a proxy, only its header says so. Forging that could only lose one's own cookie."""
    forwarded = HTTPConnection(scope).headers.get("x-forwarded-proto", "")
    return "https" in (scope["scheme"], forwarded.split(",")[0].strip().lower())


def _with_cookie(app: ASGIApp) -> ASGIApp:
    """The page asks for the server's health before each connection, and gets its cookie then."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                secret = visitor.secret_from(HTTPConnection(scope).cookies.get(visitor.COOKIE))
                cookie = f"{visitor.COOKIE}={secret}; Max-Age={_COOKIE_SECONDS}; Path=/"
                cookie += "; HttpOnly; SameSite=Lax"
                cookie += "; Secure" if _is_https(scope) else ""
                headers = MutableHeaders(scope=message)
                headers.append("Set-Cookie", cookie)
                headers["Cache-Control"] = "no-store"
            await send(message)

        if scope["type"] == "websocket":
            # Two threads that import the same packages can each be handed a half-loaded module.
            await asyncio.to_thread(_load_library)
        is_greeting = scope["type"] == "http" and scope["path"].endswith("/_stcore/health")
        await app(scope, receive, send_with_cookie if is_greeting else send)

    return serve


MIDDLEWARE = [Middleware(_with_cookie)]
