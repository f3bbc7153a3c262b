"""The pauses between attempts."""

from __future__ import annotations

import random

from ._runtime import Runtime

_FIRST_PAUSE_SECONDS = 0.02
_LONGEST_PAUSE_SECONDS = 2.0
# Processes that seed the global generator alike would otherwise all come back at the same moment.
_JITTER = random.SystemRandom()


class Backoff:
    """Exponential back-off with full jitter, up to a deadline."""

    def __init__(self, runtime: Runtime, timeout_seconds: float) -> None:
        self._runtime = runtime
        self._deadline = runtime.now() + timeout_seconds
        self._ceiling_seconds = _FIRST_PAUSE_SECONDS

    def remaining_seconds(self) -> float:
        return self._deadline - self._runtime.now()

    def widen(self, ceiling_seconds: float) -> None:
        """Spreads the next pause over at least so long, as far as that leaves time for several more attempts."""
        self._ceiling_seconds = max(self._ceiling_seconds, min(ceiling_seconds, self.remaining_seconds() / 5))

    async def pause(self, at_least_seconds: float = 0) -> bool:
        """Waits before another attempt, or returns False at once if that would start after the deadline."""
        remaining = self.remaining_seconds()
        if at_least_seconds >= remaining:
            return False
        await self._runtime.sleep(min(at_least_seconds + _JITTER.uniform(0, self._ceiling_seconds), remaining))
        self._ceiling_seconds = min(2 * self._ceiling_seconds, _LONGEST_PAUSE_SECONDS)
        return True
