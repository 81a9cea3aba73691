"""Writes generated folders whole, and reads what the generator needs from a model folder."""

import json
import os
import re
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from codegen.errors import UserError

FORMAT = "harsym-model"
FORMAT_VERSION = 1
MANIFEST = "harsym-files.txt"
"""Marks a folder as generated: its first line is the kind of folder, the rest are the files to replace."""


def check_destination(path: Path, kind: str) -> None:
    """Refuse a path that holds anything but an earlier folder of this kind."""
    if Path.cwd().is_relative_to(path.resolve()):
        raise UserError(f"{path} holds the current directory, so it cannot be replaced. Name a folder of its own.")
    if any(place.exists() and not place.is_dir() for place in (path, *path.parents)):
        raise UserError(f"{path} is a file, or lies under one. Name a new folder for the {kind}.")
    if path.exists() and any(path.iterdir()) and _manifest(path)[:1] != [kind]:
        raise UserError(f"{path} is not a harsym {kind} and is not empty, so it is left alone. Name a new folder.")


def write_folder(path: Path, kind: str, files: Mapping[str, str | bytes]) -> None:
    """Write all of `files` or none. Files that a user added to an earlier such folder are kept."""
    check_destination(path, kind)
    path = path.resolve()
    generated = {MANIFEST, *_manifest(path)[1:]}
    added = [name for name in _entries(path) if name not in generated]
    if clash := next((name for name in added if name in files), None):
        raise UserError(f"{path / clash} is not harsym's, and a file of the {kind} has its name. Move it away.")
    fresh, old = (path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.{age}") for age in ("new", "old"))
    try:
        for name, content in {**files, MANIFEST: "\n".join([kind, *sorted(files), ""])}.items():
            (fresh / name).parent.mkdir(parents=True, exist_ok=True)
            with (fresh / name).open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                os.fsync(file.fileno())
        for name in added:
            (fresh / name).parent.mkdir(parents=True, exist_ok=True)
            _carry_over(path / name, fresh / name)
        if path.exists():
            path.rename(old)
        fresh.rename(path)
    finally:
        if old.exists() and not path.exists():
            old.rename(path)
        for leftover in (fresh, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _carry_over(kept: Path, place: Path) -> None:
    """By a hard link where the disk has them: an exported project's .pio holds whole toolchains."""
    try:
        os.link(kept, place, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(kept, place, follow_symlinks=False)


def _manifest(path: Path) -> list[str]:
    try:
        return (path / MANIFEST).read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeDecodeError):
        return []


def _entries(path: Path) -> list[str]:
    return [item.relative_to(path).as_posix() for item in path.rglob("*") if item.is_symlink() or item.is_file()]


def damaged(folder: Path, cause: str) -> UserError:
    return UserError(f"The model in {folder} is damaged: {cause}. Restore it, or run python -m trainer fit again.")


def read_description(folder: Path) -> dict[str, Any]:
    """The contents of `model.json`, once its format and version are known to be readable."""
    if not (folder / "model.json").is_file():
        raise UserError(f"There is no model in {folder}. Run python -m trainer fit, or name another folder.")
    try:
        description = json.loads((folder / "model.json").read_bytes())
    except (ValueError, RecursionError):
        raise damaged(folder, "model.json is not valid JSON") from None
    if not isinstance(description, dict) or description.get("format") != FORMAT:
        raise damaged(folder, "model.json does not describe a harsym model")
    version = description.get("version")
    if not isinstance(version, int) or version < 1:
        raise damaged(folder, "model.json has no format version")
    if version > FORMAT_VERSION:
        raise UserError(
            f"The model in {folder} has format version {version}, and this harsym reads up to {FORMAT_VERSION}. "
            "Upgrade harsym, or fit the model again."
        )
    return description


_RENAMED = re.compile(r'(?P<include>#include ")har(?=[._])|"(?:[^"\\\n]|\\.)*"|\b(?P<name>har|HAR)(?=_)')


def with_prefix(text: str, prefix: str) -> str:
    """C with `prefix` in place of `har` in its names and in those of the files it includes."""

    def rename(match: re.Match[str]) -> str:
        if match["include"]:
            return match["include"] + prefix
        return {"har": prefix, "HAR": prefix.upper()}.get(match["name"], match[0])

    return _RENAMED.sub(rename, text)


def read_sources(folder: Path, prefix: str = "har") -> dict[str, str]:
    """The C in a model folder by file name, with `prefix` in place of `har` in every name."""
    if not re.fullmatch("[a-z][a-z0-9]*(_[a-z0-9]+)*", prefix):
        raise UserError(f"{prefix!r} cannot start a C name. Use small letters, digits and _, such as har_wrist.")

    names = read_description(folder).get("sources")
    if not isinstance(names, list) or not all(isinstance(n, str) and PurePosixPath(n).name == n for n in names):
        raise damaged(folder, "model.json does not list its C files")
    sources = {}
    for name in names:
        try:
            text = (folder / "src" / name).read_text(encoding="utf-8")
        except (OSError, UnicodeDecodeError):
            raise damaged(folder, f"src/{name} is missing or unreadable") from None
        sources[prefix + name.removeprefix("har")] = with_prefix(text, prefix)
    return sources
