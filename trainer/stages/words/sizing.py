"""From a task and its budget to the limits and the shape of a `words` recogniser, before any data is seen."""

import math
from collections.abc import Iterator

from codegen.errors import UserError
from trainer.options import Task
from trainer.stages.words import cost
from trainer.stages.words.budget import Limit
from trainer.stages.words.cost import Shape
from trainer.stages.words.tables import LEVEL, Frame, Steps, Table

UNO_HZ = 16_000_000
UNO_ROOM = {"flash_bytes": 18_000, "ram_bytes": 1400}
"""What the Uno leaves a recogniser, beside the serial link and the sensor's drivers."""
PUSH_SHARE = 0.85
"""Of a sample's period that one `har_push` may take. Reading the sensor takes some of the rest."""

_FLAGS = {"flash_bytes": "--flash", "ram_bytes": "--ram", "cycles": "--cycles"}
_MOST_AVERAGED = 16
_FEWEST_POINTS = 8


def limits_of(task: Task) -> tuple[Limit, ...]:
    """The user's budget, or else the default one, and for the rest whatever the board has room for."""
    board: dict[tuple[str, str], int] = {}
    if task.budget.target == "uno":
        board = {("uno", measure): most for measure, most in UNO_ROOM.items()}
        board["uno", "longest_push"] = int(PUSH_SHARE * UNO_HZ / task.rate_hz)
    limits = board | ({} if task.budget.is_set else _default_limits(task))
    limits = {key: min(most, board.get(key, most)) for key, most in limits.items()}
    smallest = _smallest(task)
    limits = {key: max(most, _least(smallest, *key)) for key, most in limits.items()}
    limits |= {(task.budget.target, measure): most for measure, most in _asked(task).items()}
    return tuple((*key, most) for key, most in limits.items())


def shape_for(task: Task) -> Shape:
    """The largest shape that leaves room for a fair number of tables, or failing that for one."""
    limits, shapes = limits_of(task), list(_shapes(task))
    for shape in shapes:
        if _fits(shape, _fair_tables(shape), limits):
            return shape
    for shape in reversed(shapes):
        if _fits(shape, _fair_tables(shape)[:1], limits):
            return shape
    raise _impossible(task)


def _asked(task: Task) -> dict[str, int]:
    asked = {measure: getattr(task.budget, measure) for measure in _FLAGS}
    return {measure: most for measure, most in asked.items() if most is not None}


def _default_limits(task: Task) -> dict[tuple[str, str], int]:
    """For one sensor, 8 classes and 128 samples: 10 kB, 900 bytes, and 1% of an Uno's time at 50 Hz."""
    sensors, more_classes = len(task.channels) // 3, max(task.classes - 8, 0)
    work = sensors * max(task.window_samples / 128, 1) * (1 + more_classes / 24)
    flash = 4000 + 6000 * sensors + 250 * more_classes + max(task.label_bytes - 200, 0)
    ram = 400 + 500 * sensors + 8 * more_classes + 3 * max(task.window_samples - 128, 0)
    return {
        **{(target, "flash_bytes"): flash for target in ("uno", "cortex-m0")},
        **{(target, "ram_bytes"): ram for target in ("uno", "cortex-m0")},
        ("uno", "cycles"): round(204_800 * work),
        ("cortex-m0", "cycles"): round(72_000 * work),
    }


def _shapes(task: Task) -> Iterator[Shape]:
    """Best first: the most points, directions and prototypes of a class."""
    wide = 8 if task.classes <= 8 else 12 if task.classes <= 14 else 16
    sizes = [(directions, count) for directions in range(wide, 4, -4) for count in (3, 2)] + [(4, 2), (4, 1)]
    for most_points in (80, 40, 20, 10):
        average = 1
        while task.window_samples > most_points * average and average < _MOST_AVERAGED:
            average *= 2
        points = max(2 * round(task.window_samples / average / 2), _FEWEST_POINTS)
        frame = Frame(len(task.channels), points)
        for directions, per_class in sizes:
            yield Shape(frame, average, points // 2, task.classes, directions, per_class, task.label_bytes)


def _smallest(task: Task) -> Shape:
    return list(_shapes(task))[-1]


def _fair_tables(shape: Shape) -> list[Table]:
    """As many as the shape has directions and a half, the cheapest first."""
    tables = [Table(Steps(axis, lag)) for lag in (LEVEL, 0, 1, 4) for axis in range(3)]
    return tables[: shape.directions + 2]


def _fits(shape: Shape, tables: list[Table], limits: tuple[Limit, ...]) -> bool:
    terms = cost.all_terms(shape, tables)
    return all(cost.price(terms, target, measure) < most for target, measure, most in limits)


def _least(shape: Shape, target: str, measure: str) -> int:
    return math.floor(cost.price(cost.all_terms(shape, _fair_tables(shape)[:1]), target, measure)) + 1


def _impossible(task: Task) -> UserError:
    target, asked = task.budget.target, _asked(task)
    least = {measure: _least(_smallest(task), target, measure) for measure in _FLAGS}
    short = [measure for measure, most in asked.items() if most < least[measure]]
    return UserError(
        f"No model fits {' '.join(f'{_FLAGS[measure]} {asked[measure]}' for measure in short)} on {target}. "
        f"The smallest possible takes {least['flash_bytes']} bytes of flash, {least['ram_bytes']} bytes of RAM and "
        f"{least['cycles']} {cost.unit(target)} a window. "
        f"Give at least {' '.join(f'{_FLAGS[measure]} {least[measure]}' for measure in short)}."
    )
