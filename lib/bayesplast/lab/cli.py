"""The ``bayesplast`` command."""

import argparse
import json
import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path

from .. import __version__
from .errors import FileError, printable
from .reading import read
from .reading.options import EXAMPLES, Options
from .specimen import Specimen


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console may lack ² or a specimen's alphabet
            stream.reconfigure(errors="replace")
    parser = _parser()
    args = parser.parse_args(arguments)
    try:
        options = Options(**{field.name: getattr(args, field.name) for field in fields(Options)})
    except ValueError as error:
        flag, _, rest = str(error).partition(" ")
        parser.error(f"--{flag.replace('_', '-')} {rest}")
    try:
        errors: list[str] = []
        args.command(_read_all(args.files, options, errors), args, errors)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 1 if errors else 0


def _parser() -> argparse.ArgumentParser:
    files = argparse.ArgumentParser(add_help=False)
    add = files.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="a tensile test: text or a workbook")
    add("--area", type=float, metavar="MM2", help="the original section; overrides the file")
    add("--gauge-length", type=float, metavar="MM", help="overrides the file")
    for axis, also in (("strain", "an extension"), ("stress", "a force")):
        add(f"--{axis}-column", metavar="C", help=f"a name or a number from 1; may be {also}")
        add(f"--{axis}-unit", metavar="U", help=EXAMPLES[axis].replace("%", "%%"))
    add("--sheet", metavar="S", help="a workbook's sheet, by name or by number from 1")
    add("--json", action="store_true", help="print the result as JSON")

    parser = argparse.ArgumentParser(
        prog="bayesplast", description="Material parameters from tensile tests, with error bars."
    )
    parser.add_argument("--version", action="version", version=f"bayesplast {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    reading = commands.add_parser("read", parents=[files], help="show what was understood")
    reading.set_defaults(command=_show)
    return parser


def _read_all(paths: list[Path], options: Options, errors: list[str]) -> list[Specimen]:
    specimens = []
    for path, name in zip(paths, _distinct_names(paths), strict=True):
        try:
            specimens.append(replace(read(path, **asdict(options)), name=name))
        except FileError as error:
            _fail(str(error), errors)
    return specimens


def _distinct_names(paths: list[Path]) -> list[str]:
    """Each file's name without its extension, and with more of its path where names collide."""
    names = [path.stem for path in paths]
    for longer in ([path.name for path in paths], [f"{p.parent.name}/{p.name}" for p in paths]):
        counts = Counter(names)
        names = [new if counts[old] > 1 else old for old, new in zip(names, longer, strict=True)]
    counts = Counter(names)
    return [f"{name} ({i})" if counts[name] > 1 else name for i, name in enumerate(names, 1)]


def _show(specimens: list[Specimen], args: argparse.Namespace, errors: list[str]) -> None:
    for specimen in specimens:
        if not args.json:
            print(specimen, flush=True)
        _warn(specimen.name, specimen.warnings)
    if args.json:
        print(
            json.dumps({"specimens": [s.summary() for s in specimens], "errors": errors}, indent=2)
        )


def _warn(name: str, warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(printable(f"warning: {name}: {warning}"), file=sys.stderr)


def _fail(message: str, errors: list[str]) -> None:
    errors.append(printable(message))
    print(f"error: {errors[-1]}", file=sys.stderr)
