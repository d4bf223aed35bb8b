"""What the commands share."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

from ..api import Tutor
from ..audio.recording import Audio, read_audio
from ..learning.errors import TutorError
from ..vocabulary.locations import default_vocabulary

PATH = click.Path(path_type=Path, readable=False)

_PACKAGES = {name: name for name in ("jinja2", "jiwer", "joblib", "matplotlib", "pyqtgraph", "rich", "threadpoolctl")}
_PACKAGES |= {"sklearn": "scikit-learn"}

vocab_option = click.option(
    "--vocab",
    type=PATH,
    default=default_vocabulary,
    help="The vocabulary file. [default: $WORDTUTOR_VOCAB, or words.vocab in your data folder]",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
device_option = click.option("--device", help="The microphone: an index or part of a name from `wordtutor devices`.")
channel_option = click.option(
    "--channel", type=click.IntRange(0), help="Hear only this channel, counted from 0. [default: the liveliest]"
)
only_option = click.option("--word", "words", multiple=True, help="Listen only for this word. May be repeated.")
grammar_option = click.option("--grammar", help="Such as '(bring | drop) (cup | ball) [please]'.")
sensitivity_option = click.option(
    "--sensitivity",
    type=click.FloatRange(0, 1),
    default=0.5,
    show_default=True,
    help="Higher misses less and mishears more.",
)


class Commands(click.Group):
    """Shows a TutorError as one line."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except TutorError as error:
            raise click.ClickException(str(error)) from error
        except ModuleNotFoundError as error:
            if (package := _PACKAGES.get(str(error.name).split(".")[0])) is None:
                raise
            raise click.ClickException(
                f"this command needs {package}, which the lean install leaves out; `pip install .` adds everything"
            ) from error


def with_channel(file: Path, channel: int | None) -> Audio:
    return file if channel is None else read_audio(file, channel)


def existing(vocab: Path) -> Tutor:
    """A mistyped name should be an error, and not a new empty file."""
    if not vocab.exists():
        raise TutorError(f"there is no vocabulary at {vocab}; teach a word first, or name another with --vocab")
    return Tutor.open(vocab)


def say(message: str) -> None:
    """For the person, and so kept out of the results on standard output."""
    click.echo(message, err=True)


def print_json(fields: dict[str, Any]) -> None:
    click.echo(json.dumps(fields))
