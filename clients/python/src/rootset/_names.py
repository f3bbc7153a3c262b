"""Names as they are written in URLs and JSON pointers."""

from urllib.parse import quote

from ._errors import error_for


def path_segment(name: object, kind: str) -> str:
    """Percent-encodes a name or an id. It refuses those that would send the request to another route."""
    if not isinstance(name, str):
        raise TypeError(f"{kind} must be a str, not {type(name).__name__}")
    if name in ("", ".", ".."):
        raise error_for("bad-name", f"{kind} cannot be {name!r}")
    try:
        return quote(name, safe="")
    except UnicodeEncodeError:
        raise error_for("bad-name", f"{kind} cannot hold a lone surrogate, as {name!r} does") from None


def root_segment(name: object) -> str:
    return path_segment(name, "a root's name")


def pointer_step(key: object) -> str:
    """Writes a key or an index as one step of a JSON pointer."""
    return "/" + str(key).replace("~", "~0").replace("/", "~1")
