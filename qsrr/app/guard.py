"""Only this computer's own browser, on the app's own pages, may talk to it."""

from base64 import b64encode
from hashlib import sha256

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from qsrr.app.project import MOST_UPLOAD_MB

LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:;"
    " object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """A web page elsewhere can aim a browser at loopback, under its own name or under ours."""

    def __init__(self, app: ASGIApp, port: int, scripts: list[str]) -> None:
        """`scripts` are the only inline ones that a page may run."""
        hashes = (b64encode(sha256(one.encode()).digest()).decode() for one in scripts)
        allowed = " ".join(["'self'", *(f"'sha256-{one}'" for one in hashes)])
        policy = {"Content-Security-Policy": f"{_POLICY}; script-src {allowed}"}
        self._app, self._headers = app, _HEADERS | policy
        endings = (f":{port}", *[""] * (port == 80))
        self._hosts = {name + ending for name in (LOOPBACK, "localhost") for ending in endings}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self._headers.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(Headers(scope=scope))
        if refusal is None:
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, send)

    def _refusal(self, headers: Headers) -> PlainTextResponse | None:
        host = headers.get("host", "").lower()
        is_embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site") and (
            headers.get("sec-fetch-dest") != "document"
        )
        is_foreign = headers.get("origin", f"http://{host}").lower() != f"http://{host}"
        if host not in self._hosts or is_foreign or is_embedded:
            return PlainTextResponse("qsrr answers only its own pages, on this computer.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > MOST_UPLOAD_MB * 1e6:
            return PlainTextResponse(f"An upload is at most {MOST_UPLOAD_MB} MB.", 413)
        return None
