"""Starting the dashboard, with Streamlit's outward-facing defaults turned off."""

import ipaddress
import socket
import threading
import time
import tomllib
import webbrowser
from fnmatch import fnmatchcase
from importlib import resources
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.dashboard import opening, settings, theme
from stylobate.dashboard.settings import Settings

HERE = Path(__file__).parent
_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_SIGN_IN_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")


def _host_name(address: str) -> str:
    """The bare name in "name", "name:port", "[::1]:port" or a URL; empty if there is none."""
    if address.count(":") > 1 and not set("[/") & set(address):
        return address.lower()
    try:
        return (urlsplit(address if "://" in address else f"//{address}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _read_sign_in(path: Path) -> tuple[frozenset[str], dict[str, Any], bool]:
    try:
        document = tomllib.loads(path.read_text("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeError):
        raise InputError(f"{path.name}: not readable as TOML in UTF-8. Is each text in quotes?") from None
    provider, editors = document.get("auth", {}), document.get("editors")
    if missing := [key for key in _SIGN_IN_KEYS if not isinstance(provider, dict) or not provider.get(key)]:
        raise InputError(f"{path.name}: its [auth] table lacks {', '.join(missing)}.")
    if len(str(provider["cookie_secret"])) < 32:
        raise InputError(
            f"{path.name}: cookie_secret must be 32 or more random characters; whoever guesses it can edit."
        )
    if not isinstance(editors, list) or not all("@" in str(editor) for editor in editors):
        raise InputError(f'{path.name}: above [auth], list who may edit: editors = ["name@example.org"].')
    trusted = document.get("trust_provider", False)
    if not isinstance(trusted, bool) or "trust_provider" in provider:
        raise InputError(f"{path.name}: trust_provider belongs above [auth], and is true or false.")
    return frozenset(editor.strip().lower() for editor in editors), provider, trusted


def _free_port(host: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(8501, 8601):
        try:
            socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ).close()
            return port
        except OSError as error:
            reason = error.strerror
    raise InputError(f"cannot listen on {host}, port {wanted or '8501 to 8600'}: {reason}.")


def configure(
    workspace: Path | None,
    host: str,
    port: int | None,
    read_only: bool,
    auth: Path | None,
    behind_proxy: bool,
    allowed_hosts: list[str],
    tiles: bool,
) -> Settings:
    """Check the flags. A server that anyone could reach and change is refused before it listens."""
    if nameless := [each for each in allowed_hosts if not _host_name(each)]:
        raise InputError(
            f"--allowed-host '{nameless[0]}' is no host name. Give one like columns.example.org."
        )
    host, allowed_hosts = host.strip("[]"), [_host_name(each) for each in allowed_hosts]
    if not (read_only or auth or behind_proxy) and not all(map(_is_loopback, [host, *allowed_hosts])):
        raise InputError(
            "others could reach this server and change the workspace. Add --read-only, or --auth FILE for "
            "a sign-in, "
            "or --behind-proxy if a proxy decides who gets in."
        )
    editors, sign_in, trusted = _read_sign_in(auth) if auth else (frozenset[str](), {}, False)
    names = [
        *_LOOPBACK_NAMES,
        host,
        *allowed_hosts,
        *([_host_name(sign_in["redirect_uri"])] if sign_in else []),
    ]
    # On a shared server the visitors' name for it is unknown unless it was given.
    any_name = not allowed_hosts and not sign_in and (behind_proxy or not _is_loopback(host))
    allowed = ("*",) if any_name else tuple(filter(None, names))
    return Settings(
        workspace, host, _free_port(host, port), read_only, allowed, tiles, editors, sign_in, trusted
    )


def _reachable(host: str) -> str:
    return "127.0.0.1" if host in ("0.0.0.0", "::") else host


def own_address(chosen: Settings) -> str:
    host = _reachable(chosen.host)
    return f"http://{f'[{host}]' if ':' in host else host}:{chosen.port}"


def _open_browser(chosen: Settings) -> None:
    for _ in range(300):
        try:
            socket.create_connection((_reachable(chosen.host), chosen.port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(own_address(chosen))
            return


def _static_routes() -> list[Any]:
    from starlette.responses import FileResponse
    from starlette.routing import Route

    files = {
        "plotly.js": Path(str(resources.files("plotly") / "package_data" / "plotly.min.js")),
        "land.json": HERE / "static" / "land.json",
    }
    headers = {"Cache-Control": "max-age=3600"}
    return [
        Route(f"/map/{name}", lambda _, path=path: FileResponse(path, headers=headers))
        for name, path in files.items()
    ]


def _own_names_only(app: Any) -> Any:
    """Streamlit checks the Host of WebSockets alone. This refuses plain requests under a strange name too."""
    from starlette.requests import HTTPConnection
    from starlette.responses import PlainTextResponse

    def is_own(name: str) -> bool:
        return any(fnmatchcase(name, pattern.lower()) for pattern in settings.current.allowed_hosts or "*")

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        strange = scope["type"] == "http" and not is_own(
            _host_name(HTTPConnection(scope).headers.get("host", ""))
        )
        refusal = PlainTextResponse("This server does not answer to that name. See --allowed-host.", 403)
        await (refusal if strange else app)(scope, receive, send)

    return guarded


def serve(chosen: Settings, browser: bool) -> None:
    import streamlit as st
    from starlette.middleware import Middleware
    from starlette.routing import Route
    from streamlit import net_util

    from stylobate.core.workspace.workspace import Workspace

    Workspace(
        chosen.workspace, read_only=True
    ).portfolio_names()  # A workspace that cannot be opened stops us here.
    settings.current = chosen
    # Streamlit has no setting for these look-ups, which reach outside the machine.
    for look_up in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, look_up, lambda: None)
    if browser:
        threading.Thread(target=_open_browser, args=(chosen,), daemon=True).start()
    app = st.App(
        HERE / "app.py",
        routes=[Route("/", opening.front_page), *_static_routes()],
        middleware=[Middleware(_own_names_only)],
        secrets={"auth": chosen.sign_in} if chosen.sign_in else None,
    )
    opening.prepare()
    app.run(
        config={
            "server.address": chosen.host,
            "server.port": chosen.port,
            "server.allowedHosts": list(chosen.allowed_hosts),
            "server.enableCORS": True,
            "server.enableXsrfProtection": True,
            "server.headless": True,
            "server.showEmailPrompt": False,
            "server.fileWatcherType": "none",
            "server.maxUploadSize": limits.UPLOAD_BYTES // limits.MEGABYTE,
            "browser.gatherUsageStats": False,
            "client.showErrorDetails": "none",
            "client.showErrorLinks": False,
            "client.toolbarMode": "minimal",
            # The grid's own download does not guard against spreadsheet formulas; ours does.
            "client.disableDataExport": True,
            "global.developmentMode": False,
            "runner.magicEnabled": False,
            "runner.postScriptGC": False,
            **theme.streamlit_options(),
        }
    )
