"""Asking one service, within limits of size and time, and never any other host."""

import datetime
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from functools import cache
from pathlib import Path

import httpx

from stylobate.core import limits
from stylobate.core.language.phrases import phrase
from stylobate.core.storage import product_version

_REDIRECTS = 3
_LONGEST_WAIT_SECONDS = 3600.0
_USUAL_WAIT_SECONDS = 120.0


class FeedError(Exception):
    """A service gave no usable answer. The message has no address in it, as one may hold a secret.

    ``wait`` is how many seconds the service asked to be left alone.
    """

    def __init__(self, message: str, status: int = 0, wait: float = 0.0) -> None:
        super().__init__(message)
        self.status, self.wait = status, wait


_certificates = cache(httpx.create_ssl_context)
"""They take longer to load than a round takes, so the feeds share them."""


def _asked_wait(response: httpx.Response) -> float:
    stated = response.headers.get("Retry-After", "").strip()
    try:
        if stated.isdecimal():
            return min(float(stated), _LONGEST_WAIT_SECONDS)
        seconds = (parsedate_to_datetime(stated) - datetime.datetime.now(datetime.UTC)).total_seconds()
        return min(max(seconds, 0), _LONGEST_WAIT_SECONDS)
    except (TypeError, ValueError):
        return _USUAL_WAIT_SECONDS if response.status_code == httpx.codes.TOO_MANY_REQUESTS else 0.0


class Client:
    """``home`` is the feed's address. A link or a redirect is followed only to its scheme, host and port.

    It may also go from http to https on that host.
    """

    def __init__(self, home: str, seconds: float) -> None:
        self._home, self._seconds = httpx.URL(home), seconds
        headers = {"User-Agent": f"Stylobate/{product_version()}"}
        self._http = httpx.Client(headers=headers, timeout=seconds, verify=_certificates())

    def _own(self, address: str, base: httpx.URL) -> httpx.URL:
        try:
            url = base.join(address)
        except httpx.InvalidURL:
            raise FeedError(phrase("it gave a link that is no address")) from None
        home = self._home
        ways = {
            (home.scheme, home.port),
            ("https", home.port),
            *([("https", None)] if home.scheme == "http" else []),
        }
        if url.host != home.host or (url.scheme, url.port) not in ways:
            raise FeedError(phrase("it pointed to another host, which was not followed"))
        return url

    def _save(self, response: httpx.Response, path: Path, limit: int, deadline: float) -> int:
        size = 0
        with path.open("wb") as file:
            for chunk in response.iter_bytes():
                size += file.write(chunk)
                if size > limit:
                    raise FeedError(phrase("its reply is over {limit} MB", limit=limit // limits.MEGABYTE))
                if time.monotonic() > deadline:
                    raise FeedError(phrase("its reply came too slowly"))
        return size

    def fetch(
        self, address: str, path: Path, query: Mapping[str, str] | None = None, large: bool = False
    ) -> bool:
        """Save the reply as ``path``. False if the service has no data. A ``large`` file may take longer."""
        url = self._own(address, self._home).copy_merge_params(query or {})
        limit, seconds = (
            (limits.DOCUMENT_BYTES, 6 * self._seconds) if large else (limits.FEED_BYTES, self._seconds)
        )
        deadline = time.monotonic() + seconds
        try:
            for _ in range(_REDIRECTS + 1):
                with self._http.stream("GET", url) as response:
                    if response.is_redirect:
                        url = self._own(response.headers.get("Location", ""), url)
                    elif response.status_code == httpx.codes.NO_CONTENT:
                        return False
                    elif response.status_code == httpx.codes.OK:
                        return self._save(response, path, limit, deadline) > 0
                    else:
                        status = response.status_code
                        raise FeedError(
                            phrase("it answered with HTTP status {status}", status=status),
                            status,
                            _asked_wait(response),
                        )
        except httpx.TimeoutException:
            raise FeedError(phrase("it did not answer within {seconds:g} s", seconds=self._seconds)) from None
        except (httpx.RemoteProtocolError, httpx.ReadError, httpx.DecodingError):
            raise FeedError(phrase("its reply was cut short")) from None
        except (httpx.HTTPError, httpx.InvalidURL):
            raise FeedError(phrase("it could not be reached")) from None
        raise FeedError(phrase("it redirected too often"))
