"""The recording that a simulated sensor plays, in the form that har_bench.c reads."""

import bz2
import csv
import gzip
import json
import lzma
import statistics
import struct
import zipfile
from array import array
from itertools import pairwise
from pathlib import Path
from typing import Any

_COUNTS_PER_UNIT = {"ax": 2048, "ay": 2048, "az": 2048, "gx": 16, "gy": 16, "gz": 16}
_OPENERS: dict[str, Any] = {".gz": gzip.open, ".xz": lzma.open, ".bz2": bz2.open}
_NPY_HEADER_AT = 10


def pack(samples: bytes, axes: int, rate_hz: float) -> bytes:
    """`samples` are int16, a row at a time, in the model's unit."""
    return struct.pack("=III", round(rate_hz * 1000), axes, len(samples) // (2 * axes)) + samples


def from_model(folder: Path) -> bytes:
    """The model's own stretch of each activity, one after another."""
    description = json.loads((folder / "model.json").read_bytes())
    with zipfile.ZipFile(folder / "golden.npz") as archive:
        arrays = [archive.read(f"samples{at}.npy") for at, entry in enumerate(description["golden"]) if entry["real"]]
    samples = b"".join(npy[_NPY_HEADER_AT + struct.unpack_from("<8xH", npy)[0] :] for npy in arrays)
    return pack(samples, len(description["channels"]), description["rate_hz"])


def from_csv(path: Path) -> bytes:
    """A file in harsym's own CSV form, compressed or not. Raises ValueError for any other."""
    times, counts = [], array("h")
    with _OPENERS.get(path.suffix, open)(path, "rt", encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file, restval="")
        columns = [name for name in _COUNTS_PER_UNIT if name in (rows.fieldnames or ())]
        if "time" not in (rows.fieldnames or ()) or len(columns) not in (3, 6) or columns[2] != "az":
            raise ValueError("it needs the columns time, ax, ay and az")
        for row in rows:
            times.append(float(row["time"]))
            counts.extend(round(max(-32768, min(32767, float(row[c]) * _COUNTS_PER_UNIT[c]))) for c in columns)
    steps = [later - earlier for earlier, later in pairwise(times) if later > earlier]
    if not steps:
        raise ValueError("its time never advances")
    return pack(counts.tobytes(), len(columns), 1 / statistics.median(steps))
