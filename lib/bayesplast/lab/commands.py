"""What each command does, once its arguments have been checked."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

from .batch import Task, read_files, work_through
from .console import Console
from .errors import as_file_error, printable
from .fitting.identify import fit, measure
from .fitting.laws import describe
from .fitting.results import Fit, Result, measured_of
from .measuring.settings import Settings
from .output.cards import CardOptions
from .output.folder import check_folder, write
from .output.formats import DEFAULT_SYSTEM, FORMATS
from .output.formats.abaqus import explicit_may_refuse
from .output.materials import of_specimen
from .output.overview import overview, shared_warnings
from .parallel import QUICK_TASKS_PER_PROCESS
from .reading.curves.options import Options
from .series import Series, combine, has_population, why_no_series


def options_of(kind: type, args: Namespace) -> dict[str, Any]:
    """The values of the flags that are fields of the dataclass ``kind``."""
    return {field.name: getattr(args, field.name) for field in fields(kind)}


def run_read(args: Namespace, console: Console) -> None:
    specimens = read_files(args.files, options_of(Options, args), console)
    for specimen in specimens:
        if not args.json:
            console.show(specimen)
        _warn(console, specimen.name, specimen.warnings)
    if args.json:
        summaries = [specimen.summary() for specimen in specimens]
        console.show(json.dumps({"specimens": summaries, "errors": console.errors}, indent=2))


def run_measure(args: Namespace, console: Console) -> None:
    task = partial(measure, seed=args.seed, **options_of(Settings, args))
    _run(task, args, console, with_laws=False)


def run_fit(args: Namespace, console: Console) -> None:
    task = partial(fit, model=args.model, seed=args.seed, **options_of(Settings, args))
    _run(task, args, console, with_laws=True)


def _run(task: Task, args: Namespace, console: Console, with_laws: bool) -> None:
    results, series, saved = [], None, []
    options = CardOptions(**options_of(CardOptions, args))
    try:
        if args.out:
            # Check the folder first, so that the user does not wait for a run that cannot be saved.
            check_folder(args.out, options, with_draws=with_laws)
        specimens = read_files(args.files, options_of(Options, args), console)
        least_per_process = 1 if with_laws else QUICK_TASKS_PER_PROCESS
        results = work_through(specimens, task, least_per_process, console)
        series = None if why_no_series(len(results)) else combine(results, seed=args.seed)
        # Write the files before printing, because a program that reads the output may close the
        # pipe early.
        if args.out and results:
            saved = write(results, args.out, series, options)
            saved += _about_the_files(results, args, options)
    except Exception as error:
        console.fail(as_file_error(error, "the series"))

    if args.verbose or len(results) == 1:
        _show_each(results, args, console)
    if len(results) > 1:
        _show_series(results, series, args, console)
    asks_for_cards = args.card or args.density or args.card_draws
    if not args.out and (asks_for_cards or args.card_units != DEFAULT_SYSTEM):
        console.note("warning: no card was written: give a folder with --out.")
    for note in saved:
        console.note(note)
    if args.json:
        found = {
            "specimens": [result.summary() for result in results],
            "population": series.summary() if has_population(series) else None,
            "errors": console.errors,
        }
        console.show(json.dumps(found, indent=2))


def _show_each(results: list[Result], args: Namespace, console: Console) -> None:
    for result in results:
        if not args.json:
            console.show(f"{_described(result)}\n")
        _warn(console, result.specimen.name, result.warnings)


def _show_series(
    results: list[Result], series: Series | None, args: Namespace, console: Console
) -> None:
    if not args.json:
        console.show(f"{overview(results, series)}\n")
        if has_population(series):
            console.show(series)
    if reason := why_no_series(len(results)):
        if args.json:
            console.note(reason)
        else:
            console.show(reason)
    for number, warning in enumerate(shared_warnings(results), 1):
        console.note(f"warning: {warning.who}: {warning.text} [{number}]")
    if series:
        _warn(console, "population", series.warnings)


def _about_the_files(results: list[Result], args: Namespace, options: CardOptions) -> Iterator[str]:
    with_cards = [measured_of(result) for result in results if result.E]
    yield f"Wrote the report{', tables and cards' if with_cards else ' and tables'} to {args.out}."
    if any(measured.flow for measured in with_cards):
        for name in options.formats:
            yield f"Beyond the last point of the {name} card, {FORMATS[name].beyond}."
        if not args.extrapolate:
            yield "To continue the curve past necking, give --extrapolate."
    at_risk = [r for r in results if r.E and explicit_may_refuse(of_specimen(r).mean())]
    if at_risk and "abaqus" in options.formats:
        more = f" and {len(at_risk) - 1} more" if at_risk[1:] else ""
        yield (
            f"Abaqus/Explicit may refuse the table of {at_risk[0].specimen.name}{more}: its knee "
            "is too sharp for equal intervals. If it does, raise RTOL on the *MATERIAL line. "
            "Abaqus/Standard and CalculiX use the table as it is."
        )
    if with_cards and "ls-dyna" in options.formats and options.density is None:
        yield "warning: the LS-DYNA card has no density, which that solver needs: give --density."


def _described(result: Result) -> str:
    notes = list(result.steps)
    if isinstance(result, Fit) and result.distances:
        priors = "; ".join(f"{k} {describe(v)}" for k, v in list(result.priors.items())[1:])
        laws = ", ".join(f"{name} {far:.1%}" for name, far in result.distances.items())
        notes += [f"Worst distance from the flow curve: {laws}.", f"Priors (MPa): {priors}."]
    wrapped = (
        textwrap.fill(
            note, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
        )
        for note in notes
    )
    return "\n".join([printable(result.specimen.name), *wrapped, repr(result.table())])


def _warn(console: Console, name: str, warnings: Sequence[str]) -> None:
    for warning in warnings:
        console.note(f"warning: {name}: {warning}")
