"""The ways of dividing windows into those to learn from and those to score."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from codegen.errors import UserError

Indices = NDArray[np.intp]

DEFAULT_PROTOCOL = "subjects:5"
DESCRIPTIONS = {
    "subjects": "on people not seen in training",
    "loso": "on each person, left out of training in turn",
    "kfold": "on random folds of windows; wearers and overlapping windows are seen in training, so it flatters",
    "personal": "on other stretches of the same wearer's data; it says nothing of other people",
    "holdout": "on a random fifth of the windows; wearers and overlapping windows are seen in training, so it flatters",
}


@dataclass(frozen=True, eq=False)
class Fold:
    train: Indices
    test: Indices


@dataclass(frozen=True)
class Protocol:
    name: str
    folds: int = 5

    @classmethod
    def parse(cls, text: str) -> "Protocol":
        match = re.fullmatch(r"(subjects|kfold|personal)(?::([0-9]{1,3}))?|(loso|holdout)", text)
        if not match or int(match[2] or 5) < 2:
            raise UserError(f"There is no protocol {text!r}. Use subjects:5, loso, kfold, personal or holdout.")
        return cls(match[1] or match[3], int(match[2] or 5))

    def __str__(self) -> str:
        return self.name if self.name in ("loso", "holdout") else f"{self.name}:{self.folds}"

    def possible(self, subjects: Indices) -> "Protocol":
        """Itself; or `personal`, if it holds out wearers and there is only one."""
        one_wearer = len(np.unique(subjects)) < 2
        return Protocol("personal", self.folds) if one_wearer and self.name in ("subjects", "loso") else self

    def split(self, y: Indices, subjects: Indices, overlap: int = 1) -> list[Fold]:
        """The folds of windows in order of time, of which each shares samples with `overlap` on either side."""
        rank = np.unique(subjects, return_inverse=True)[1]
        if self.name == "personal":
            wearers = (np.flatnonzero(rank == number) for number in range(rank.max() + 1))
            folds = [
                Fold(rows[fold.train], rows[fold.test])
                for rows in wearers
                for fold in _in_time(y[rows], self.folds, overlap)
            ]
        else:
            if self.name in ("kfold", "holdout"):
                place = _at_random(y, self.folds)
            else:
                place = rank if self.name == "loso" else rank % self.folds
            tested = [0] if self.name == "holdout" else np.unique(place)
            folds = [Fold(np.flatnonzero(place != number), np.flatnonzero(place == number)) for number in tested]
        return [fold for fold in folds if len(fold.train) and len(fold.test)]


def held_out_folds(y: Indices, subjects: Indices, folds: int, overlap: int = 1) -> list[Fold]:
    """Folds for choices made within training data: by wearer where that leaves every class to learn, else by time."""
    by_wearer = Protocol("subjects", folds).split(y, subjects)
    classes = len(np.unique(y))
    whole = [fold for fold in by_wearer if len(np.unique(y[fold.train])) == classes]
    return whole or _in_time(y, folds, overlap)


def _at_random(y: Indices, folds: int) -> Indices:
    order = np.random.default_rng(0).permutation(len(y))
    place = np.empty(len(y), np.intp)
    place[order[np.argsort(y[order], kind="stable")]] = np.arange(len(y)) % folds
    return place


def _in_time(y: Indices, folds: int, overlap: int) -> list[Fold]:
    """Each class in consecutive blocks. Windows that share samples with a tested block are not learned from."""
    place = np.empty(len(y), np.intp)
    for label in np.unique(y):
        rows = np.flatnonzero(y == label)
        place[rows] = np.arange(len(rows)) * folds // len(rows)
    result = []
    for number in np.unique(place):
        tested = place == number
        near = tested.copy()
        for step in range(1, overlap + 1):
            same = y[step:] == y[:-step]
            near[step:] |= tested[:-step] & same
            near[:-step] |= tested[step:] & same
        if not near.all():
            result.append(Fold(np.flatnonzero(~near), np.flatnonzero(tested)))
    return result
