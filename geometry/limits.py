"""Every limit on input and on exports. Each is checked before the work that it guards."""

from __future__ import annotations

from geometry.errors import LimitError

MAX_FILE_BYTES = 32 * 2**20
MAX_ZIP_MEMBERS = 100
MAX_LINK_CHARACTERS = 7_800
MAX_LINK_BYTES = 2**20
MAX_NESTING = 40
MAX_DIGITS = 50_000
MAX_EXPONENT = 1_000
MAX_POWER_DIGITS = 5_000
MAX_TOKENS = 20_000
MAX_TERMS = 2_000_000
MAX_NAME_LENGTH = 255
MAX_MISTAKES = 50
MAX_PARAMETERS = 1_000
MAX_STAGES = 1_000
MAX_VARIABLES = 2_000
MAX_EXPANSION = 4_096
MAX_ROWS = 20_000
MAX_ENTRIES = 10_000_000
MAX_SCENARIOS = 100_000
MAX_ALL_SCENARIOS = 500_000
MAX_SCENARIO_ROWS = 5_000_000
MAX_ATOMS = 200_000
MAX_CELLS = 2_000_000
MAX_HULL_STEPS = 100_000_000
MAX_DISCRETIZATION = 10_000
MAX_EXPORT_NODES = 200_000
MAX_EXPORT_ENTRIES = 5_000_000
# A count this large is not worked out any further.
UNCOUNTABLE = 10**15


def check(count: int, limit: int, what: str, remedy: str) -> None:
    """Refuse a count of `what` (a plural noun) that is past its limit."""
    if count > limit:
        shown = f"{count:,}" if count < UNCOUNTABLE else "more than 10¹⁵"
        raise LimitError(f"there are {shown} {what}, and the limit is {limit:,}", remedy)


def check_size(size: int) -> None:
    check(size, MAX_FILE_BYTES, "bytes to read", "Use fewer scenarios or samples")


def check_scenarios(count: int, is_whole: bool = True) -> None:
    what = "scenarios in this stage" if is_whole else "or more scenarios in this stage"
    check(count, MAX_SCENARIOS, what, "Use fewer random names, or fewer values for each")


def too_deep() -> LimitError:
    return LimitError(f"the nesting is deeper than the limit of {MAX_NESTING} levels", "Write it more flatly")
