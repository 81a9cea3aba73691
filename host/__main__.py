import sys

from codegen import cli
from host import commands

if __name__ == "__main__":
    sys.exit(cli.run(commands))
