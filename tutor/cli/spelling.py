"""Commands that teach words by their spellings."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from ..actions.file import Actions
from ..api import Tutor
from ..audio.speaker import play_audio
from ..audio.synthesiser import typing_languages
from ..commands.planning.word_network import WordNetwork
from ..learning.errors import TutorError
from ..results import TeachReport
from ..sets.command_set import CommandSet
from .common import (
    PATH,
    existing,
    language_option,
    say,
    spelling_option,
    verifier_choice,
    verifier_options,
    vocab_option,
)


@click.command("type")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@vocab_option
@verifier_options
@language_option
@spelling_option
@click.option("--intents", type=PATH, metavar="FILE", help="Type the untaught words of this file of intents.")
@click.option("--actions", type=PATH, metavar="FILE", help="Type the untaught words of this actions file.")
@click.option("--say", "aloud", is_flag=True, help="Only play how each WORD would be said.")
@click.option("--remove", is_flag=True, help="Take each WORD's spelling away, and leave its takes.")
def type_words(
    words: tuple[str, ...],
    vocab: Path,
    language: str | None,
    spelling: str | None,
    intents: Path | None,
    actions: Path | None,
    aloud: bool,
    remove: bool,
) -> None:
    """Teach each WORD from its spelling, with no recording. A known word keeps its takes.

    Put a phrase in quotes, and -- before a word that begins with a hyphen.
    """
    if sum(map(bool, (words, intents, actions))) != 1 or ((aloud or remove) and not words) or (aloud and remove):
        raise click.UsageError("give some words, or --intents, or --actions; --say and --remove go with words")
    if spelling is not None and len(words) != 1:
        raise click.UsageError("--spelling goes with one word")
    if remove:
        tutor = existing(vocab)
        for word in words:
            click.echo(f"“{tutor.remove_spelling(word).word}” is now learned from its takes alone.")
    elif aloud:
        tutor = existing(vocab) if vocab.exists() else Tutor(verifier=False)
        for word in words:
            play_audio(tutor.pronounce(word if spelling is None else spelling, language))
    elif words:
        tutor = Tutor.open(vocab, verifier=verifier_choice())
        for word in words:
            report = tutor.teach_typed(word, language, spelling)
            click.echo(
                f"Learned “{report.word}” from its spelling."
                if tutor.spellings[report.word].fits
                else misfit(report.word)
            )
            _say_advice(tutor, [report])
    else:
        _type_file(vocab, language, intents, actions)


def misfit(word: str) -> str:
    return f"The spelling of “{word}” does not sound like its takes, so it does not count."


def _type_file(vocab: Path, language: str | None, intents: Path | None, actions: Path | None) -> None:
    grammar = CommandSet.load(intents)._grammar if intents else None
    if actions and not actions.is_file():
        raise TutorError(f"there is no actions file at {actions}")
    words = [] if grammar else Actions.read(actions or "").words
    tutor = Tutor.open(vocab, verifier=verifier_choice())
    if grammar:
        named = [grammar.settings.get("wake_word"), *WordNetwork(grammar, tutor.words).words]
        words = list(dict.fromkeys(filter(None, named)))
    with click.progressbar(length=100, label="Typing", file=sys.stderr, item_show_func=lambda word: word) as bar:
        reports = tutor.type_untaught(
            words,
            language or (grammar.language if grammar else None),
            progress=lambda word, share: bar.update(round(100 * share) - bar.pos, word),  # type: ignore[arg-type]
        )
        bar.update(100 - bar.pos)
    click.echo(f"Words typed: {len(reports)}. Known already: {len(words) - len(reports)}.")
    _say_advice(tutor, reports)


def _say_advice(tutor: Tutor, reports: list[TeachReport]) -> None:
    for report in reports:
        for advice in report.warnings:
            say(advice.message)
    checked = (tutor.check(report.word) for report in reports)
    if unconfirmed := [health.word for health in checked if any(each.kind == "unconfirmed" for each in health.advice)]:
        say(f"Typing is proven only in English. To confirm how they sound, teach a take of: {', '.join(unconfirmed)}.")


@click.command()
def languages() -> None:
    """List the languages that words can be typed in."""
    for code, name in typing_languages().items():
        click.echo(f"{code}: {name}")
