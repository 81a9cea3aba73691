"""The flags that choose a model, shared by the commands that fit one."""

import argparse

from trainer import methods
from trainer.options import DEFAULT_METHOD, TARGETS, Budget, Options


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def add_model_flags(parser: argparse.ArgumentParser, *, method: bool = True) -> None:
    model = parser.add_argument_group("the model")
    if method:
        model.add_argument(
            "--method", default=DEFAULT_METHOD, metavar="M", help="a preset or a .toml file (default: %(default)s)"
        )
    model.add_argument("--channels", default="acc", help="acc (the default), acc+gyro, acc+mag or acc+gyro+mag")
    model.add_argument("--model-rate", type=float, metavar="HZ", help="default: the data's, or 50 if that is over 60")
    model.add_argument("--window", type=float, metavar="SECONDS", help="default: 128 samples, or 64 below 40 Hz")
    budget = parser.add_argument_group("budgets for the recogniser")
    budget.add_argument("--flash", type=positive, metavar="BYTES", help="code and tables")
    budget.add_argument("--ram", type=positive, metavar="BYTES", help="state and stack")
    budget.add_argument("--cycles", type=positive, metavar="N", help="for each window; instructions on Cortex-M")
    budget.add_argument("--target", choices=TARGETS, default="uno", help="the chip they apply to (default: uno)")
    work = parser.add_argument_group("where the work runs")
    work.add_argument("--jobs", type=positive, default=-1, metavar="N", help="processes (default: one for each core)")
    work.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")


def options_from_flags(args: argparse.Namespace) -> Options:
    budget = Budget(args.flash, args.ram, args.cycles, args.target)
    options = Options(getattr(args, "method", DEFAULT_METHOD), args.channels, args.model_rate, args.window, budget)
    methods.check(options)
    return options
