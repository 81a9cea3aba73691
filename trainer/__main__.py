import sys

from codegen import cli
from trainer import commands

if __name__ == "__main__":
    sys.exit(cli.run(commands))
