"""PlatformIO runs this before a build: it puts the model's C on the include path.

The model folder is $HARSYM_MODEL, or else the environment's custom_model. "none" builds a recorder with no model.
"""

import os
import sys
from pathlib import Path

from SCons.Script import COMMAND_LINE_TARGETS, DefaultEnvironment

NEED_NO_MODEL = {"clean", "cleanall", "fullclean", "stop", "monitor", "envdump"}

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

env.Prepend(CPPPATH=[str(sources)])
