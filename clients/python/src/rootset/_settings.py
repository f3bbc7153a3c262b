"""The settings of a client, from its arguments and the environment."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import httpx


@dataclass(frozen=True, slots=True)
class Settings:
    urls: tuple[str, ...]
    token: str | None = field(repr=False)
    heap: str
    timeout_seconds: float

    @staticmethod
    def resolve(url: str | Sequence[str] | None, token: str | None, heap: str | None, timeout: float) -> Settings:
        if url is None:
            url = os.environ.get("ROOTSET_URL") or "http://localhost:8080"
        urls = tuple(_base_url(each) for each in (url.split(",") if isinstance(url, str) else url) if each.strip())
        if not urls:
            raise ValueError("the list of URLs is empty")
        token = (os.environ.get("ROOTSET_TOKEN", "") if token is None else token).strip()
        # The HTTP library's own refusal of such a header would quote it.
        if not re.fullmatch(r"[ -~]*", token):
            raise ValueError("the token may hold only printable ASCII characters")
        if not 0 < timeout < math.inf:
            raise ValueError(f"the timeout must be a positive number of seconds, not {timeout!r}")
        if heap is None:
            heap = os.environ.get("ROOTSET_HEAP") or "default"
        return Settings(urls, token or None, heap, timeout)


def _base_url(text: str) -> str:
    if re.match(r"(?:[^/]*//)?[^/]*@", text):
        raise ValueError("a server's URL cannot hold credentials; pass the token by itself")
    try:
        url = httpx.URL(text.strip())
    except httpx.InvalidURL as error:
        raise ValueError(f"{text!r} is not a URL: {error}") from None
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
        raise ValueError(f"a server's URL has the form http[s]://HOST[:PORT][/PREFIX], unlike {text!r}")
    return str(url).rstrip("/")
