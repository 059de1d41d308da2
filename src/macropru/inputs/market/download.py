"""Get one file over HTTP, patiently and not for ever."""

import time
from collections.abc import Callable

import httpx

from macropru.core.version import __version__

Progress = Callable[[int, int | None], None]  # bytes so far, and in all if that is known

LARGEST_FILE = 200_000_000
LONGEST_DOWNLOAD = 600  # seconds, for a server that trickles
FIRST_PAUSE, LONGEST_PAUSE = 1.0, 30.0
_WORTH_RETRYING = (403, 408, 425, 429)  # FRED answers 403 to a client that it finds too quick


class DownloadError(Exception):
    """`unreachable` means that the server was not reached at all, and `pause` is how long it asked to be left."""

    def __init__(self, cause: str, *, lasting: bool = False, unreachable: bool = False, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.lasting, self.unreachable, self.pause = lasting, unreachable, pause


def open_client(timeout: float) -> httpx.Client:
    """It follows HTTPS_PROXY, HTTP_PROXY, NO_PROXY and SSL_CERT_FILE."""
    return httpx.Client(timeout=timeout, follow_redirects=True, headers={"User-Agent": f"macropru/{__version__}"})


def download(client: httpx.Client, url: str, retries: int, progress: Progress) -> bytes:
    attempt = 0
    while True:
        try:
            return _once(client, url, progress)
        except DownloadError as error:
            if error.lasting or attempt == retries:
                raise
            time.sleep(min(max(FIRST_PAUSE * 2**attempt, error.pause), LONGEST_PAUSE))
            attempt += 1


def _once(client: httpx.Client, url: str, progress: Progress) -> bytes:
    content, deadline = bytearray(), time.monotonic() + LONGEST_DOWNLOAD
    try:
        with client.stream("GET", url) as response:
            if (status := response.status_code) != 200:
                asked = response.headers.get("Retry-After", "")
                lasting = status < 500 and status not in _WORTH_RETRYING
                cause = f"the server answered {status} {response.reason_phrase}".strip()
                raise DownloadError(cause, lasting=lasting, pause=int(asked) if asked.isdecimal() else 0)
            length = response.headers.get("Content-Length", "")
            for part in response.iter_bytes():
                content += part
                progress(response.num_bytes_downloaded, int(length) if length.isdecimal() else None)
                if len(content) > LARGEST_FILE or time.monotonic() > deadline:
                    raise DownloadError("the download is far too large or too slow", lasting=True)
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
        raise DownloadError(f"the server could not be reached ({error or 'timed out'})", unreachable=True) from None
    except httpx.TimeoutException:
        raise DownloadError("the server took too long to answer") from None
    except httpx.HTTPError as error:
        raise DownloadError(f"the download broke off ({error})") from None
    if content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise DownloadError("the server sent a web page, and not the data", lasting=True)
    if b"\0" not in content and not content.endswith(b"\n"):
        raise DownloadError("the download broke off in the middle of a row")
    return bytes(content)
