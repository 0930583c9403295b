"""The ``bayesplast`` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from .._support.arrays import whole_number
from .commands import options_of, run_fit, run_measure, run_read
from .console import Console
from .fitting.laws import LAWS
from .measuring.settings import Settings
from .output.cards import CardOptions
from .output.formats import DEFAULT_SYSTEM, FORMATS, SYSTEMS
from .reading.curves.options import EXAMPLES, KINDS, Options


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    console, parser = Console(), _parser()
    args = parser.parse_args(arguments)
    try:
        Options(**options_of(Options, args))
        if args.command is not run_read:
            whole_number("seed", args.seed, 0)
            Settings(**options_of(Settings, args))
            CardOptions(**options_of(CardOptions, args))
    except ValueError as error:
        flag, _, rest = str(error).partition(" ")
        parser.error(f"--{flag.replace('_', '-')} {rest}")
    try:
        args.command(args, console)
    except KeyboardInterrupt:
        return 130
    return 1 if console.errors or console.lost_output else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bayesplast", description="Material parameters from tensile tests, with error bars."
    )
    parser.add_argument("--version", action="version", version=f"bayesplast {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    flags = [_reading_flags()]
    reading = commands.add_parser("read", parents=flags, help="show what was understood")
    reading.set_defaults(command=run_read)

    flags += [_measuring_flags(), _output_flags()]
    measuring = commands.add_parser(
        "measure", parents=flags, help="find a laboratory's values and the flow curve"
    )
    measuring.set_defaults(command=run_measure)

    fitting = commands.add_parser("fit", parents=flags, help="measure, and fit hardening laws")
    fitting.set_defaults(command=run_fit)
    fitting.add_argument(
        "--model", choices=LAWS, metavar="NAME", help=f"a law for the card: {', '.join(LAWS)}"
    )
    return parser


def _reading_flags() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(add_help=False)
    add = flags.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="a tensile test: text or a workbook")
    add("--area", type=float, metavar="MM2", help="the original section; overrides the file")
    add("--gauge-length", type=float, metavar="MM", help="overrides the file")
    for axis, also in (("strain", "an extension"), ("stress", "a force")):
        add(f"--{axis}-column", metavar="C", help=f"a name or a number from 1; may be {also}")
        add(f"--{axis}-unit", metavar="U", help=EXAMPLES[axis].replace("%", "%%"))
        add(f"--{axis}-kind", choices=KINDS[axis], help="by default the header decides")
    add("--sheet", metavar="S", help="a workbook's sheet, by name or by number from 1")
    add("--specimen", metavar="S", help="one test of several, by name or by number from 1")
    add("--encoding", metavar="NAME", help="of a text file, such as koi8-r")
    add("--json", action="store_true", help="print the result as JSON")
    return flags


def _measuring_flags() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(add_help=False)
    add = flags.add_argument
    add(
        "--elastic-range",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="take the modulus between these stresses, in MPa",
    )
    add("--max-strain", type=float, metavar="STRAIN", help="use the test up to here; a fraction")
    add("--modulus", type=float, metavar="MPA", help="the known E, if there is no extensometer")
    for name in ("force", "strain", "area"):
        add(f"--{name}-error", type=float, metavar="PERCENT", help="its limit; none by default")
    add("--extrapolate", type=float, metavar="STRAIN", help="continue to this plastic strain")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    return flags


def _output_flags() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(add_help=False)
    add = flags.add_argument
    add("--verbose", action="store_true", help="print each specimen of a series in full")
    add("--out", type=Path, metavar="DIR", help="write the report, the tables and the cards")
    add("--card", action="append", metavar="FORMAT", help=f"{', '.join(FORMATS)}; may be repeated")
    add(
        "--card-units",
        default=DEFAULT_SYSTEM,
        metavar="SYSTEM",
        help=f"{', '.join(SYSTEMS)}; default: {DEFAULT_SYSTEM}",
    )
    add("--poisson", type=float, default=0.3, metavar="NU", help="for the card; default: 0.3")
    add("--density", type=float, metavar="KG_M3", help="for the card, which converts it")
    add("--card-draws", type=int, default=0, metavar="N", help="also write N draws of each card")
    return flags
