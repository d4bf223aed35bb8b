"""The command that tests a command set."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..authoring.confusions import find_confusions
from ..authoring.recordings import score_recordings
from ..authoring.trials import Trial
from ..results import Command
from ..sets.command_set import CommandSet
from .common import (
    PATH,
    existing,
    json_option,
    print_json,
    say,
    sensitivity_option,
    verifier_options,
    vocab_option,
)


@click.command("test")
@click.argument("path", metavar="SET", type=PATH)
@click.argument("recordings", type=PATH, required=False)
@vocab_option
@verifier_options
@sensitivity_option
@click.option(
    "--at-least",
    "bar",
    type=click.FloatRange(0, 100),
    metavar="PERCENT",
    help="Exit with 1 if fewer than this pass. [default: 100 with RECORDINGS, else 0]",
)
@json_option
def try_set(
    path: Path, recordings: Path | None, vocab: Path, sensitivity: float, bar: float | None, as_json: bool
) -> None:
    """Find what a command set will get wrong. Nothing is run.

    RECORDINGS is a folder with a transcripts.tsv of file and text. Each must be heard as its text means in the set, and
    refused if that is no command. With none, synthetic voices say the commands that differ by a sound, and everyday
    words that are near a value. Those pass unless they are obeyed wrongly.
    """
    commands, tutor = CommandSet.load(path), existing(vocab, may_be_empty=True)
    run = functools.partial(score_recordings, folder=recordings) if recordings else find_confusions
    with click.progressbar(length=100, label="Testing", file=sys.stderr) as shown:
        trials = run(
            tutor,
            commands,
            sensitivity=sensitivity,
            progress=lambda _, share: shown.update(round(100 * share) - shown.pos),
        )
        shown.update(100 - shown.pos)
    for trial in trials:
        if as_json:
            print_json(_described(trial))
        elif not trial.passed:
            click.echo(f"{trial.file}: " * bool(trial.file and trial.heard) + trial.message)
            click.echo(f"  {trial.cure}\n" * bool(trial.heard), nl=False)
    (say if as_json else click.echo)(Trial.summary(trials))
    if 100 * sum(trial.passed for trial in trials) < (100 * bool(recordings) if bar is None else bar) * len(trials):
        sys.exit(1)


def _described(trial: Trial) -> dict[str, Any]:
    def acts(commands: Sequence[Command]) -> list[dict[str, Any]]:
        return [{"intent": each.intent, "slots": each.slots} for each in commands if each.intent]

    marks = {name: getattr(trial, name) for name in ("text", "right", "wrong", "passed", "message", "cure")}
    return {"file": trial.file and str(trial.file), **marks, "meant": acts(trial.meant), "heard": acts(trial.heard)}
