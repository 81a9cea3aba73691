"""Reads recordings in the forms that loggers, spreadsheets and public data sets save them."""

import argparse
from typing import Any

import numpy as np
import pandas as pd

from codegen.errors import UserError
from trainer.reading.example import example
from trainer.reading.options import ReadOptions
from trainer.reading.resampling import resample
from trainer.recordings import SENSORS, Dataset, Recording

__all__ = ["ReadOptions", "add_flags", "example", "read", "read_from_flags", "resample"]


def read(sources: Any, options: ReadOptions = ReadOptions()) -> Dataset:  # noqa: B008
    paths = list(sources) if isinstance(sources, list | tuple) else [sources]
    text = dict.fromkeys(("subject", "recording", "label"), str)
    frame = pd.concat(pd.read_csv(path, dtype=text, keep_default_na=False) for path in paths)
    for column in (*text, "time", *SENSORS["acc"]):
        if column not in frame:
            raise UserError(f"{paths[0]} has no {column} column. Add one.")
    channels = tuple(axis for axes in SENSORS.values() if axes[0] in frame for axis in axes)
    labels = tuple(sorted(set(frame["label"].unique()) - {""}))
    frame["code"] = pd.Index(labels).get_indexer(frame["label"]).astype(np.int16)
    recordings = tuple(
        Recording(subject, name, np.ascontiguousarray(rows[list(channels)], np.float32), rows["code"].to_numpy())
        for (subject, name), rows in frame.groupby(["subject", "recording"], sort=False)
    )
    rate_hz = round(1 / float(np.median(np.diff(frame["time"]))), 3)
    return Dataset(recordings, rate_hz, channels, labels, source=str(paths[0]))


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rate", type=float)
    parser.add_argument("--acc-unit")


def read_from_flags(sources: Any, args: argparse.Namespace) -> Dataset:
    return read(sources) if sources else example()
