"""PlatformIO runs this for an Uno: it fails a build whose stack cannot fit beside its variables.

PlatformIO counts the variables alone, and a board whose stack runs into them misbehaves without a word.
"""

import functools
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from SCons.Script import DefaultEnvironment

# What the main loop and an interrupt add to the recogniser's stack.
FIRMWARE_STACK_BYTES = 100

_FUNCTION = re.compile(r"^\w+ <([\w.]+)>:$", re.MULTILINE)
_BRANCH = re.compile(r"\tr?(call|jmp)\t.*\n.*R_AVR_\w+\t(?:\.text\.)?([\w.]+)$", re.MULTILINE)


def run_tool(env: Any, name: str, *arguments: object) -> str:
    command = [env.WhereIs(f"avr-{name}"), *map(str, arguments)]
    return subprocess.check_output(command, encoding="utf-8", errors="replace")


def stack_bytes(env: Any, recogniser: Path) -> int:
    """The deepest chain of calls from har_push, by the frames that -fstack-usage lists. The C has no recursion."""
    listing = recogniser.with_suffix(".su")
    rows = listing.read_text("utf-8", "replace") if listing.is_file() else ""  # a build cache keeps only the object
    frames = {name: int(size) for name, size in re.findall(r"([\w.]+)\t(\d+)\t", rows)}
    _, *parts = _FUNCTION.split(run_tool(env, "objdump", "-dr", recogniser))
    branches = {parts[at]: _BRANCH.findall(parts[at + 1]) for at in range(0, len(parts), 2)}

    @functools.cache
    def depth(function: str) -> int:
        frame = frames.get(function) or frames.get(re.sub(r"\.\d+", "", function), 0)  # clones are numbered
        onward = [(kind, callee) for kind, callee in branches.get(function, ()) if callee != function]
        return max([frame, *(depth(callee) + (frame if kind == "call" else 0) for kind, callee in onward)])

    return depth("har_push")


def check(target: list[Any], source: list[Any], env: Any) -> int:
    _, data, bss = map(int, run_tool(env, "size", "-B", target[0]).splitlines()[1].split()[:3])
    recogniser = max(Path(env.subst("$BUILD_DIR"), "src/platformio").glob("har_model*.o"))
    needed = data + bss + stack_bytes(env, recogniser) + FIRMWARE_STACK_BYTES
    room = int(env.BoardConfig().get("upload.maximum_ram_size"))
    if needed > room:
        print(
            f"With its stack, the firmware needs about {needed:,} bytes of RAM, and the board has {room:,}. "
            "Fit a smaller model with --ram, or choose a larger board with -e.",
            file=sys.stderr,
        )
        return 1
    print(f"RAM with the stack: about {needed:,} of {room:,} bytes")
    return 0


build = DefaultEnvironment()
build.AddPostAction("$PROGPATH", build.VerboseAction(check, "Checking the room for the stack"))
