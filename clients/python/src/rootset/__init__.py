"""A client for Rootset. Dicts and lists go in and come back with their sharing and cycles."""

from ._async_client import AsyncRootset
from ._batch import AsyncBatch
from ._blobs import AsyncBlobReader
from ._errors import (
    BadRequestError,
    CollectedError,
    ForbiddenError,
    HeapFullError,
    LimitExceededError,
    NoSuchHeapError,
    NoSuchLeaseError,
    NoSuchObjectError,
    NoSuchPathError,
    NoSuchRootError,
    OutcomeUnknownError,
    PatchFailedError,
    PreconditionFailedError,
    RootsetError,
    UnauthenticatedError,
    UnavailableError,
    UnknownReferenceError,
    WrongKindError,
)
from ._lease import Lease
from ._results import Committed, Finalized, Match, Root, Snapshot, Written
from ._sync_client import Batch, Rootset, Watch
from ._values import Ref, Weak
from ._watch import AsyncWatch

__all__ = [
    "AsyncBatch",
    "AsyncBlobReader",
    "AsyncRootset",
    "AsyncWatch",
    "BadRequestError",
    "Batch",
    "CollectedError",
    "Committed",
    "Finalized",
    "ForbiddenError",
    "HeapFullError",
    "Lease",
    "LimitExceededError",
    "Match",
    "NoSuchHeapError",
    "NoSuchLeaseError",
    "NoSuchObjectError",
    "NoSuchPathError",
    "NoSuchRootError",
    "OutcomeUnknownError",
    "PatchFailedError",
    "PreconditionFailedError",
    "Ref",
    "Root",
    "Rootset",
    "RootsetError",
    "Snapshot",
    "UnauthenticatedError",
    "UnavailableError",
    "UnknownReferenceError",
    "Watch",
    "Weak",
    "Written",
    "WrongKindError",
]
