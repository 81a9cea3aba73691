import sys

from benchmarks import commands
from codegen import cli

if __name__ == "__main__":
    arguments = sys.argv[1:]
    named = arguments[:1] in ([], ["report"], ["quick"], ["-h"], ["--help"])
    sys.exit(cli.run(commands, arguments if named else ["report", *arguments]))
