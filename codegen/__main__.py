import sys

from codegen import cli, commands

if __name__ == "__main__":
    sys.exit(cli.run(commands))
