"""Commands that measure. The evaluation package is loaded only when one runs."""

from __future__ import annotations

import itertools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..learning.errors import TutorError
from .common import PATH, say, verifier_choice, verifier_options

if TYPE_CHECKING:
    from ..evaluation.acceptance import Curve

_NAMED_FILES = 20


class _ManyValued(click.Command):
    """Lets `--takes 1 3` stand for `--takes 1 --takes 3`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spread: list[str] = []
        for argument in args:
            spread += ["--takes"] * (argument.isdigit() and spread[-2:-1] == ["--takes"]) + [argument]
        return super().parse_args(ctx, spread)


@click.command(cls=_ManyValued)
@click.argument("corpus", type=PATH)
@click.option(
    "--out", type=PATH, required=True, help="The folder for the results. Run again with the same one to resume."
)
@click.option(
    "--takes", type=click.IntRange(1), multiple=True, help="One or more numbers of takes a word. [default: 1 to 10]"
)
@click.option("--folds", type=click.IntRange(1, 1000), default=25, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.option(
    "--study",
    "studies",
    multiple=True,
    help="A study, or the group thesis or companions. May be repeated. "
    "[default: acceptance and product; for TIDIGITS acceptance and thesis; for TIMIT phones]",
)
@click.option("--front-end", "front_ends", multiple=True, help="May be repeated. [default: each study's own]")
@click.option("--same-speaker", is_flag=True, help="Test the speaker who taught.")
@click.option("--teachers", help="The group of speakers that teaches. [default: men for TIDIGITS, else the largest]")
@click.option("--also-test", type=PATH, help="A second corpus of other speakers, used only for testing.")
@click.option(
    "--max-tests", type=click.IntRange(1), help="Use at most this many recordings of each test set in a fold."
)
@click.option(
    "--unlabelled", type=PATH, help="Speech to train generic models on, for front ends that ship without one."
)
@click.option("--encoding", help="A manifest's code page, if it is not Unicode.")
@click.option("--jobs", type=click.IntRange(1), help="Processes to use. [default: one for each core]")
@click.option("--scheduler", help="The address of a Dask scheduler whose workers see the same files.")
@verifier_options
def evaluate(
    corpus: Path,
    out: Path,
    takes: tuple[int, ...],
    folds: int,
    seed: int,
    studies: tuple[str, ...],
    front_ends: tuple[str, ...],
    same_speaker: bool,
    teachers: str | None,
    also_test: Path | None,
    max_tests: int | None,
    unlabelled: Path | None,
    encoding: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Measure misses, wrong acts and word error rates over seeded folds of CORPUS, a folder or a manifest."""
    from ..evaluation import acceptance, experiment, report, workers
    from ..evaluation.corpora import layouts
    from ..evaluation.folds import Protocol

    found = layouts.read_corpus(corpus, encoding)
    found.name = corpus.resolve().name
    found.teachers = found.teachers if teachers is None else teachers
    if also_test:
        extra = layouts.read_corpus(also_test, encoding)
        found.items += [
            replace(item, speaker=f"extra/{item.speaker}", group="extra", part="test") for item in extra.items
        ]
        found.left_out |= extra.left_out
    say(f"Read {len(found.items)} items as {found.kind}.")
    for warning in found.warnings:
        say(f"Warning: {warning}.")
    protocol = Protocol(tuple(sorted(set(takes or range(1, 11)))), folds, seed, same_speaker, max_tests)
    names = _study_names(studies, found.kind)
    try:
        running = experiment.Experiment(
            found, protocol, out, workers.Workers(jobs or -1, scheduler), unlabelled, verifier_choice()
        )
        results = running.run(names, list(dict.fromkeys(front_ends)))
        report.write_outputs(results, curves := acceptance.curves_of(results), out)
    except OSError as error:
        raise TutorError(f"cannot write the results to {out}: {error}") from error
    finally:
        _name_left_out(found.left_out)
    if results["verifier"]:
        say("The front end `embedding` ran with the verifier, unless a row says otherwise.")
    _print_acceptance(curves)
    for (study, front_end), table in report.tables_of(results).items():
        for test, variants in table.items():
            click.echo(f"\n{', '.join(filter(None, (study, front_end, test)))}: word error rate, %, by takes")
            click.echo(" " * 30 + "".join(f"{count:7}" for count in protocol.takes))
            for name, cells in variants.items():
                click.echo(f"{name:30}" + "".join(f"{cell.summary['wer']:7.1f}" for cell in cells.values()))
    if studies and "acceptance" in names and not curves:
        raise TutorError("the acceptance study needs two or more words, each said alone by the tested speakers")
    say(f"\nWrote the results and report.html in {out}.")


def _print_acceptance(curves: list[Curve]) -> None:
    rates = ("missed", "misheard", "accepted")
    for (front_end, test), some in itertools.groupby(curves, lambda curve: (curve.front_end, curve.test)):
        click.echo(f"\nacceptance, {front_end}, {test}: at the default sensitivity, % (95% interval over speakers)")
        click.echo(f"{'':18}{'takes':>6}" + "".join(f"{rate:>22}" for rate in rates))
        for curve in some:
            click.echo(f"{curve.variant:18}{curve.takes:6}" + "".join(f"{curve.told(rate):>22}" for rate in rates))


def _study_names(asked: tuple[str, ...], kind: str) -> list[str]:
    from ..evaluation.studies import GROUPS, STUDIES

    asked = asked or ({"TIDIGITS": "acceptance,thesis", "TIMIT": "phones"}.get(kind, "acceptance,product"),)
    names = [study for text in asked for name in text.split(",") for study in GROUPS.get(name, (name,))]
    if unknown := [name for name in names if name not in STUDIES]:
        raise TutorError(f"there is no study {unknown[0]!r}; there are: {', '.join([*GROUPS, *STUDIES])}")
    return list(dict.fromkeys(names))


def _name_left_out(reasons: dict[str, str]) -> None:
    if reasons:
        say(f"Files left out: {len(reasons)}" + "; results.json names them all" * (len(reasons) > _NAMED_FILES))
    for file, reason in list(reasons.items())[:_NAMED_FILES]:
        say(f"  {reason}" if file in reason else f"  {file}: {reason}")


@click.command()
@click.option(
    "--words",
    "sizes",
    type=click.IntRange(2, 2000),
    multiple=True,
    default=(40, 400),
    show_default=True,
    help="May be repeated.",
)
@click.option(
    "--minutes", type=click.FloatRange(0, 6000), default=10, show_default=True, help="Of simulated listening."
)
@verifier_options
def benchmark(sizes: tuple[int, ...], minutes: float) -> None:
    """Print this machine's speed and memory figures, on synthetic words."""
    from ..evaluation.benchmark import figures

    for name, value in figures(tuple(sorted(set(sizes))), minutes, verifier_choice()):
        click.echo(f"{name} {value:.2f}")
