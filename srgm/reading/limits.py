"""How much is read. Each limit is far above real use, and stops a damaged or hostile file early."""

from srgm.errors import InputError

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 4 * 2**30
# Real exports pack to between a third and a fiftieth. Small files may pack as well as they like.
PACKING_RATIO = 250
ALWAYS_UNPACKED_BYTES = 64 * 2**20
ROWS = 10_000_000
COLUMNS = 20_000
CELLS = 500_000_000
SHEET_CELLS = 100_000_000


def check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"It is over the limit of {limit:,} {what}.")


def check_unpacked(unpacked: int, packed: int) -> None:
    check(unpacked, UNPACKED_BYTES, "bytes when unpacked")
    if unpacked > ALWAYS_UNPACKED_BYTES:
        check(unpacked // max(packed, 1), PACKING_RATIO, "times its own size when unpacked")
