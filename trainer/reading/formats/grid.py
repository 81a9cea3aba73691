"""What every file format is reduced to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from codegen.errors import UserError

HEAD_ROWS = 200
BROKEN = "<broken 0>"
"""Stands in every cell of a row whose cells could not be placed."""


class NotMotionData(UserError):
    """A file of some other kind: an error by itself, but passed over among recordings."""


@dataclass
class Grid:
    name: str
    parts: tuple[str, ...]
    header: list[str] | None
    head: list[list[str]]
    """The first rows of data, as text."""
    chunks: Callable[[Sequence[int], Sequence[int]], Iterator[pd.DataFrame]]
    """Given the positions of the numeric and of the naming columns, yields them, with positions as column names."""
    decimal: str | None = "."
    rate_hz: float | None = None
    rate_in_title: bool = False
    """Whether the rate was only mentioned above the table, which is less sure than a format's own field."""
    ios: bool = False


def mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    """Whether most of a column's first cells pass a test."""
    return 2 * sum(map(test, cells[:20])) > len(cells[:20])


def from_frame(name: str, parts: tuple[str, ...], frame: pd.DataFrame, header: Sequence[Any] | None) -> Grid:
    frame = frame.set_axis(range(frame.shape[1]), axis=1)
    first = frame.head(HEAD_ROWS).astype(object)
    head = [[str(cell) for cell in row] for row in first.where(first.notna(), "").to_numpy()]

    def chunks(values: Sequence[int], names: Sequence[int]) -> Iterator[pd.DataFrame]:
        yield frame[sorted({*values, *names})]

    return Grid(name, parts, None if header is None else [str(each) for each in header], head, chunks)
