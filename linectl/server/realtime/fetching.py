"""Where trip updates come from: a URL or a file, named by whoever starts the server."""

import http.client
import os
import re
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Sequence

from linectl.formats.common import files
from linectl.model import InputError
from linectl.model.errors import quoted
from linectl.server import limits
from linectl.server.access import is_loopback

_HEADER = re.compile(r"([\w-]+):\s*([ -~]*)", re.ASCII)


class Source:
    """Its errors never hold the URL or the headers, which often carry a key."""

    def __init__(self, place: str, headers: Sequence[str] = ()) -> None:
        self._place, self._is_url = place, "://" in place
        self._headers = {"User-Agent": "linectl"}
        for header in headers:
            if not (parts := _HEADER.fullmatch(header)):
                raise InputError('--poll-header: write "Name: value"')
            self._headers[parts[1]] = parts[2]
        if not self._is_url:
            if headers:
                raise InputError("--poll-header applies only to a URL")
            if not os.path.isdir(os.path.dirname(place) or ".") or os.path.isdir(place):
                raise InputError(f"--poll {quoted(place)}: give a file, or a URL with http(s)://")
            return
        try:
            url = urllib.parse.urlsplit(place)
            if url.scheme not in ("http", "https") or not url.hostname or url.port == 0:
                raise ValueError
        except ValueError:
            raise InputError("--poll: a URL needs http:// or https://, and a host") from None
        if url.username is not None:
            raise InputError("--poll: give a user and password with --poll-header, not in the URL")
        self._opener = urllib.request.OpenerDirector()  # a redirect leads to no other scheme
        for handler in (
            urllib.request.ProxyHandler({} if is_loopback(url.hostname) else None),
            urllib.request.HTTPHandler(),
            urllib.request.HTTPSHandler(),
            urllib.request.HTTPRedirectHandler(),
            urllib.request.HTTPDefaultErrorHandler(),
            urllib.request.HTTPErrorProcessor(),
            urllib.request.UnknownHandler(),
        ):
            self._opener.add_handler(handler)

    def fetch(self) -> bytes:
        """Return the feed as it is now, or raise InputError."""
        if not self._is_url:
            return files.read_bytes(self._place)
        try:
            return self._download()
        except urllib.error.HTTPError as error:
            error.close()
            raise InputError(f"its server answered with status {error.code}") from None
        except (OSError, http.client.HTTPException, UnicodeError) as error:
            cause = getattr(error, "reason", error)
            if isinstance(cause, TimeoutError):
                raise too_slow() from None
            words = getattr(cause, "strerror", None) or type(cause).__name__
            raise InputError(f"it cannot be fetched: {words}") from None

    def _download(self) -> bytes:
        request, data = urllib.request.Request(self._place), bytearray()
        for name, value in self._headers.items():
            request.add_unredirected_header(name, value)
        deadline = time.monotonic() + limits.MAX_FEED_SECONDS
        with self._opener.open(request, timeout=limits.MAX_FEED_SECONDS) as answer:
            while chunk := answer.read1(1 << 16):
                data += chunk
                if len(data) > limits.MAX_FEED_BYTES:
                    raise InputError(f"it is over the limit of {limits.MAX_FEED_BYTES:,} bytes")
                if time.monotonic() > deadline:
                    raise too_slow()
            if answer.length:  # half a message may still parse
                raise InputError("it was cut short")
        return bytes(data)


def too_slow() -> InputError:
    return InputError(f"it did not arrive within {limits.MAX_FEED_SECONDS} s")
