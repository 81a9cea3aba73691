"""The methods that `--method` names. Each is a preset of stages; a module here is found by itself."""

import copy
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from codegen.errors import UserError
from trainer.options import Task
from trainer.pipeline import Pipeline

Builder = Callable[[Task], Pipeline]


@dataclass(frozen=True)
class Preset:
    build: Builder
    takes_budget: bool


_PRESETS: dict[str, Preset] = {}


def preset(name: str, *, takes_budget: bool = False) -> Callable[[Builder], Builder]:
    """Make a function the method `name`."""

    def register(build: Builder) -> Builder:
        _PRESETS[name] = Preset(build, takes_budget)
        return build

    return register


@cache
def presets() -> dict[str, Preset]:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return dict(sorted(_PRESETS.items()))


def build(method: str | Pipeline, task: Task) -> Pipeline:
    """A fresh pipeline for the task, checked but not fitted."""
    chosen = _resolve(method)
    if task.budget.is_set and not chosen.takes_budget:
        able = " or ".join(name for name, found in presets().items() if found.takes_budget)
        raise UserError(f"This method has a fixed size. Leave out --flash, --ram and --cycles, or use --method {able}.")
    return chosen.build(task).connect(task.channels, task.rate_hz, task.classes)


def _resolve(method: str | Pipeline) -> Preset:
    if isinstance(method, Pipeline):
        return Preset(lambda _: copy.deepcopy(method), takes_budget=False)
    if method not in presets():
        raise UserError(f"There is no method {method!r}. Choose one of {', '.join(presets())}.")
    return presets()[method]
