"""Recordings to a model: readers, stages, methods, evaluation and the report."""

from importlib import import_module
from typing import Any

_HOMES = {
    "Budget": "options",
    "Model": "model",
    "Options": "options",
    "Pipeline": "pipeline",
    "Recogniser": "estimator",
    "evaluate": "evaluation",
    "fit": "training",
    "labelled_windows": "estimator",
    "read": "reading",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command which fits nothing does not wait for scikit-learn."""
    if name not in _HOMES:
        raise AttributeError(f"module 'trainer' has no attribute {name!r}")
    return getattr(import_module(f"trainer.{_HOMES[name]}"), name)
