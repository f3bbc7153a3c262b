"""The errors of requests, typed by the server's codes."""

from __future__ import annotations


class RootsetError(Exception):
    """A request that failed. A code that has no subclass is raised as this class itself."""

    code: str
    """The stable name of the cause, such as `no-such-root`."""
    detail: str
    """The cause and its place, for people."""
    status: int | None
    """The HTTP status, or None if the client raised the error by itself."""
    op: int | None
    """The index of the refused operation of a batch."""

    def __init__(self, code: str, detail: str, status: int | None = None, op: int | None = None) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail
        self.status = status
        self.op = op

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"


class BadRequestError(RootsetError):
    """The request is malformed. This class has every code that starts with `bad-`."""


class UnauthenticatedError(RootsetError):
    """The server needs a valid token."""


class ForbiddenError(RootsetError):
    """The token lacks the right."""


class NoSuchHeapError(RootsetError):
    """The heap does not exist."""


class NoSuchRootError(RootsetError):
    """The root does not exist."""


class NoSuchObjectError(RootsetError):
    """The id was never issued in this heap."""


class NoSuchLeaseError(RootsetError):
    """The lease never existed, or has ended."""


class NoSuchPathError(RootsetError):
    """The path of a read leads nowhere."""


class PatchFailedError(RootsetError):
    """A `test` of the patch failed, or one of its paths is missing."""


class WrongKindError(RootsetError):
    """A map, a list, a blob or a scalar was taken for another of them."""


class CollectedError(RootsetError):
    """The object was collected."""


class PreconditionFailedError(RootsetError):
    """The condition of `if_match` or `if_absent` does not hold."""


class LimitExceededError(RootsetError):
    """The request passes one of the server's limits."""


class UnknownReferenceError(RootsetError):
    """A `Ref` in the request is unknown, foreign or collected."""


class UnavailableError(RootsetError):
    """No server did the request in time. A write was not applied."""


class OutcomeUnknownError(RootsetError):
    """No server answered the write in time. It may or may not have been applied."""


class HeapFullError(RootsetError):
    """Live data would pass the heap's limit."""


_CLASSES: dict[str, type[RootsetError]] = {
    "unauthenticated": UnauthenticatedError,
    "forbidden": ForbiddenError,
    "no-such-heap": NoSuchHeapError,
    "no-such-root": NoSuchRootError,
    "no-such-object": NoSuchObjectError,
    "no-such-lease": NoSuchLeaseError,
    "no-such-path": NoSuchPathError,
    "patch-failed": PatchFailedError,
    "wrong-kind": WrongKindError,
    "collected": CollectedError,
    "precondition-failed": PreconditionFailedError,
    "limit-exceeded": LimitExceededError,
    "unknown-reference": UnknownReferenceError,
    "unavailable": UnavailableError,
    "outcome-unknown": OutcomeUnknownError,
    "heap-full": HeapFullError,
}


def error_for(code: str, detail: str, status: int | None = None, op: int | None = None) -> RootsetError:
    """Makes an error of the class that the code has."""
    error_class = BadRequestError if code.startswith("bad-") else _CLASSES.get(code, RootsetError)
    return error_class(code, detail, status, op)
