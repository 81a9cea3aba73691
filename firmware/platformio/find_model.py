"""PlatformIO runs this before a build: it puts the model's C on the include path.

The model folder is $HARSYM_MODEL, or else the environment's custom_model. "none" builds a recorder with no model.
"""

import os
import sys
from pathlib import Path
from typing import Any

from SCons.Script import COMMAND_LINE_TARGETS, DefaultEnvironment

NEED_NO_MODEL = {"clean", "cleanall", "fullclean", "stop", "monitor", "envdump"}
# These shrink the code around the recogniser. It is built without them, as `host verify --sim uno` measures it.
NOT_FOR_THE_RECOGNISER = {"-flto", "-mcall-prologues", "-mstrict-X"}

env = DefaultEnvironment()
name = env.GetProjectOption("custom_model")
if name != "none":
    name = os.environ.get("HARSYM_MODEL") or name

if name == "none":
    sources = Path(env.subst("$PROJECT_SRC_DIR"), "app/no_model")
else:
    folder = Path(env.subst("$PROJECT_DIR"), name)
    sources = folder / "src"
    env.Replace(HARSYM_MODEL_DIR=folder)

building = not env.GetOption("clean") and not (COMMAND_LINE_TARGETS and set(COMMAND_LINE_TARGETS) <= NEED_NO_MODEL)
if building and not ((sources / "har.h").is_file() and (sources / "har.c").is_file()):
    print(
        f"There is no model in {sources.parent}. Run python -m trainer fit first, "
        "or build a board that only records: pio run -e uno_recorder",
        file=sys.stderr,
    )
    env.Exit(1)


def compile_recogniser(build_env: Any, node: Any) -> Any:
    flags = [flag for flag in build_env["CCFLAGS"] if str(flag) not in NOT_FOR_THE_RECOGNISER]
    return build_env.Object(node, CCFLAGS=[*flags, "-fstack-usage"])  # for check_ram.py


env.Prepend(CPPPATH=[str(sources)])
if env.GetProjectOption("board", "").endswith("uno"):
    env.AddBuildMiddleware(compile_recogniser, "*har_model.c")
