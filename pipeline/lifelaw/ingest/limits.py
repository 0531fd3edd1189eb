"""Sizes past which input is refused at once. Each is far above real use; docs/input.md lists them."""

from lifelaw.support.errors import InputError

ROWS = 1_000_000_000
COLUMNS = 5_000
LINE_BYTES = 1 << 20
ZIP_MEMBERS = 10_000
REPEATED_EVENTS = 10_000_000
POSITIONS = 20_000_000
GROUPS = 10_000
UNITS = 10**12
UNITS_IN_ALL = 10**15  # sums of counts stay exact in a float
AGE = 1e30
# A workbook or JSON file is unpacked whole; text is read in pieces.
WHOLE_FILE_BYTES = 1 << 30
WORKBOOK_CELLS = 50_000_000
# Real tables shrink 3 to 30 times when packed. The more a file unpacks to, the nearer to that it must be.
ANY_RATIO_BYTES = 1 << 26
LOOSE_RATIO, LOOSE_RATIO_BYTES = 200, 1 << 28
PACKING_RATIO = 40


def refuse_past(amount: float, limit: float, what: str, name: str, remedy: str) -> None:
    if amount > limit:
        raise InputError(f"{name}: over the limit of {limit:,.0f} {what}. {remedy}")


def check_unpacked(unpacked: int, packed: int, name: str) -> None:
    limit = max(ANY_RATIO_BYTES, min(LOOSE_RATIO * packed, LOOSE_RATIO_BYTES), PACKING_RATIO * packed)
    refuse_past(
        unpacked, limit, "unpacked bytes for a file of this size", name, "If it is real, unpack it to CSV first."
    )
