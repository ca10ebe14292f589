"""What one computation, and all of them together, may use."""

from __future__ import annotations

import os
from dataclasses import dataclass

from geometry.errors import LimitError


@dataclass(frozen=True)
class Budget:
    """`seconds` bounds one job, and `megabytes` one worker.

    A worker ends after `idle_seconds` without a job. A job loses priority after `long_seconds`, and is stopped
    once nobody has waited for it for `abandoned_seconds`.
    """

    seconds: float = 120
    megabytes: int = 2048
    workers: int = 6
    idle_seconds: float = 300
    long_seconds: float = 5
    abandoned_seconds: float = 3

    @classmethod
    def from_environment(cls) -> Budget:
        return cls(
            _setting("CHAMBERS_SECONDS", cls.seconds),
            int(_setting("CHAMBERS_MEGABYTES", cls.megabytes)),
            int(_setting("CHAMBERS_WORKERS", cls.workers)),
        )


def _setting(name: str, default: float) -> float:
    text = os.environ.get(name, "").strip()
    if text and not (text.isdecimal() and int(text)):
        raise LimitError(f"the server's setting {name} is not a whole number above 0", "Mend it and restart the app")
    return int(text) if text else default


class StoppedError(LimitError):
    """The work ended with no answer, for a reason that may not hold next time."""


_ELSEWHERE = "Your input is intact. Make the problem smaller, or download it and use the command line"


def out_of_time(seconds: float) -> StoppedError:
    return StoppedError(f"the computation was stopped at this server's limit of {seconds:g} seconds", _ELSEWHERE)


def out_of_memory(megabytes: int) -> StoppedError:
    return StoppedError(f"the computation needs more than this server's limit of {megabytes:,} MB", _ELSEWHERE)


def worker_died() -> StoppedError:
    return StoppedError("the process that was computing this died, perhaps for lack of memory", _ELSEWHERE)


def server_full() -> StoppedError:
    return StoppedError("the server is full of long computations, so this one made way", "Try again in a minute")


def cancelled() -> StoppedError:
    return StoppedError("you cancelled the computation", "Your input is intact")


def unexpected(error: BaseException) -> StoppedError:
    return StoppedError(
        f"Chambers met a fault of its own ({type(error).__name__})",
        "Your input is intact. Please report it, with the instance file",
    )
