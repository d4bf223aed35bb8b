"""What the commands share."""

from __future__ import annotations

import functools
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import click
from click.core import ParameterSource

from ..api import Tutor
from ..audio.recording import Audio, read_audio
from ..learning.errors import TutorError
from ..storage.locations import default_vocabulary

PATH = click.Path(path_type=Path, readable=False)

_PACKAGES = {name: name for name in ("jinja2", "jiwer", "joblib", "matplotlib", "pyqtgraph", "rich", "threadpoolctl")}
_PACKAGES |= {"scipy": "SciPy", "sklearn": "scikit-learn", "spellchecker": "pyspellchecker", "rapidfuzz": "rapidfuzz"}


def _name_the_default(context: click.Context, option: click.Parameter, path: Path) -> Path:
    """The window opens the file that it last had, which may be another."""
    if context.get_parameter_source("vocab") != ParameterSource.COMMANDLINE and not os.environ.get("WORDTUTOR_VOCAB"):
        say(f"Using {path}. If the window shows other words, give its file with --vocab.")
    return path


vocab_option = click.option(
    "--vocab",
    type=PATH,
    default=default_vocabulary,
    callback=_name_the_default,
    help="The vocabulary file. [default: $WORDTUTOR_VOCAB, or words.vocab in your data folder]",
)
_Command = TypeVar("_Command", bound=Callable[..., Any])


def verifier_options(command: _Command) -> _Command:
    """The command reads the choice with `verifier_choice`."""

    def keep(context: click.Context, option: click.Parameter, value: Path | bool | None) -> None:
        if value:
            if "verifier" in context.meta:
                raise click.UsageError("give --verifier or --no-verifier, not both")
            context.meta["verifier"] = value is not True and value

    option = functools.partial(click.option, callback=keep, expose_value=False)
    off = option("--no-verifier", is_flag=True, help="Use only the small network, as on a small board.")
    folder = option("--verifier", type=PATH, metavar="FOLDER", help="[default: where `wordtutor download` puts it]")
    return folder(off(command))


def verifier_choice() -> bool | Path | None:
    """A command that does not offer the choice has no use for the verifier."""
    context = click.get_current_context()
    offered = any(option.name == "verifier" for option in context.command.params)
    return cast(bool | Path | None, context.meta.get("verifier") if offered else False)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
device_option = click.option("--device", help="The microphone: an index or part of a name from `wordtutor devices`.")
channel_option = click.option(
    "--channel", type=click.IntRange(0), help="Hear only this channel, counted from 0. [default: the liveliest]"
)
only_option = click.option("--word", "words", multiple=True, help="Listen only for this word. May be repeated.")
grammar_option = click.option("--grammar", help="Such as '(bring | drop) (cup | ball) [please]'.")
intents_option = click.option(
    "--intents", type=PATH, metavar="SET", help="Hear the whole commands of this YAML or TOML file, or folder."
)
language_option = click.option(
    "--language", metavar="CODE", help="That of the spelling, as in `wordtutor languages`. [default: the vocabulary's]"
)
spelling_option = click.option("--spelling", metavar="TEXT", help="How WORD sounds, if its name does not say.")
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
        except OSError as error:  # pathlib raises as it only looks at a path that is too long, or forbidden
            if not error.filename:
                raise
            raise click.ClickException(f"cannot use {error.filename}: {error.strerror}") from error
        except ModuleNotFoundError as error:
            if (package := _PACKAGES.get(str(error.name).split(".")[0])) is None:
                raise
            raise click.ClickException(
                f"this command needs {package}, which the lean install leaves out; `pip install .` adds everything"
            ) from error


def with_channel(file: Path, channel: int | None) -> Audio:
    return file if channel is None else read_audio(file, channel)


def existing(vocab: Path, may_be_empty: bool = False) -> Tutor:
    """A mistyped name should be an error, and not a new empty file."""
    is_named = click.get_current_context().get_parameter_source("vocab") == ParameterSource.COMMANDLINE
    if not vocab.exists() and (is_named or not may_be_empty):
        raise TutorError(f"there is no vocabulary at {vocab}; teach a word first, or name another with --vocab")
    return Tutor.open(vocab, verifier=verifier_choice())


def for_each(files: tuple[Path, ...], handle: Callable[[Path], None]) -> None:
    """One bad file is named, and does not stop the rest."""
    failed = False
    for file in files:
        try:
            handle(file)
        except TutorError as error:
            say(f"Error: {error}")
            failed = True
    if failed:
        sys.exit(1)


def say(message: str) -> None:
    """For the person, and so kept out of the results on standard output."""
    click.echo(message, err=True)


def print_json(fields: dict[str, Any]) -> None:
    click.echo(json.dumps(fields))
