"""Who may talk to the station: this machine's browser, at the printed address, from our page."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from scorer import limits

_LARGEST_BODY_BYTES = 2 * limits.MAX_TEXT_BYTES  # a hypnogram arrives in base64
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}


class Guard:
    """Lets through only `/TOKEN/...`. A cookie would also go to every other port of this host."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._prefix = f"/{token}"
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
        if port == 80:  # which browsers leave out
            self._hosts |= {"127.0.0.1", "localhost"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if refusal := self._refusal(scope):
            await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send_guarded)
        else:
            await self._app({**scope, "root_path": self._prefix}, receive, send_guarded)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers, writes = Headers(scope=scope), scope["method"] not in ("GET", "HEAD")
        host, origin = headers.get("host"), headers.get("origin")
        if host not in self._hosts:
            return 403, "The review station answers only at 127.0.0.1."
        if (writes or origin is not None) and origin != f"http://{host}":
            return 403, "The review station answers only its own page."
        given = "/".join(scope["path"].split("/")[:2])
        if not secrets.compare_digest(given.encode(errors="replace"), self._prefix.encode()):
            return 403, (
                "Open the whole address that `somnorules review` printed. "
                "It is a new one at every start."
            )
        length = headers.get("content-length", "")
        if writes and not (length.isdecimal() and int(length) <= _LARGEST_BODY_BYTES):
            return 413, "That is too large to be a profile or a hypnogram."
        return None
