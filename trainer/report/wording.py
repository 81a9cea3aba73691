"""Numbers and names as the page says them."""

import re
from collections.abc import Sequence

_ROOT = r"(?:[A-Za-z]:|\\|~)?[\\/]"
_FOLDERS = re.compile(rf"(?<![^\s(]){_ROOT}(?:[^\\/\s]+[\\/])+")


def percent(share: float, decimals: int = 0) -> str:
    """Never rounded to all or nothing unless it is."""
    step = 10**-decimals
    if 0 < share * 100 < step:
        return f"<{step:g}%"
    return f"{min(share * 100, 100 - step * (share < 1)) if share <= 1 else share * 100:,.{decimals}f}%"


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    parts = [f"“{name}”" for name in names[:most]] + [counted(len(names) - most, "other")] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def without_folders(sentence: str, source: str) -> str:
    """With each absolute path cut to its last part: a report is passed around, and is the same on every machine.

    Only `source`, the data's own name, shows where a path with spaces in it ends.
    """
    if folder := re.match(rf"{_ROOT}.*[\\/](?=[^\\/])", source):
        sentence = sentence.replace(folder[0], "")
    return _FOLDERS.sub("", sentence)
