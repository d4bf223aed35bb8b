"""Commands that change or list the vocabulary."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from ..api import Tutor
from ..audio.cutter import split_takes
from ..audio.recording import Audio
from ..learning.errors import TutorError
from ..learning.settings import Settings
from ..teaching.feedback import spelling_advice
from ..vocabulary.folders import export_recordings, recordings_in
from ..vocabulary.names import clean_name
from .common import PATH, device_option, existing, json_option, print_json, say, vocab_option
from .prompting import SENTENCE_PAUSE_SECONDS, learn_from_talk, record_takes, say_report

front_end_option = click.option("--front-end", help="For a new vocabulary: embedding (the default) or rasta-plp.")


@click.command()
@click.argument("word")
@click.argument("files", nargs=-1, type=PATH)
@vocab_option
@click.option("--sentences", is_flag=True, help="Each take is a whole sentence that holds the word somewhere.")
@click.option("--split", is_flag=True, help="Each file holds several takes, with pauses.")
@click.option("--takes", "count", type=click.IntRange(1, 50), default=3, show_default=True, help="How many to record.")
@device_option
@front_end_option
@click.option("--generic", type=PATH, help="For a new vocabulary: a model made by `wordtutor generic`.")
@click.option("--preset", type=click.Choice(["default", "thesis"]), help="The settings to use and save from now on.")
def teach(
    word: str,
    files: tuple[Path, ...],
    vocab: Path,
    sentences: bool,
    split: bool,
    count: int,
    device: str | None,
    front_end: str | None,
    generic: Path | None,
    preset: str | None,
) -> None:
    """Teach WORD from FILES, one take each. With no files, record from the microphone."""
    word = clean_name(word)
    settings = None if preset is None else Settings.thesis() if preset == "thesis" else Settings()
    tutor, lost = Tutor.open(vocab, front_end, settings=settings, generic=generic), None
    for advice in spelling_advice(tutor.words, word):
        if word not in tutor.words and sys.stdin.isatty():
            click.confirm(f"{advice.message} Teach it all the same?", abort=True, err=True)
        elif word not in tutor.words and not files:
            say(advice.message)
    pause = SENTENCE_PAUSE_SECONDS if sentences else 0.3
    audios: list[Audio] = [part for file in files for part in _split(file, pause)] if split else list(files)
    if sentences and not files:
        say_report(learn_from_talk(tutor, word, count, device))
        return
    if not files:
        try:
            record_takes(tutor, word, count, device, audios)
        except TutorError as error:
            if not audios:
                raise
            lost = error
    known = tutor.report(word).takes if word in tutor.words else 0
    report = (tutor.teach_from_sentences if sentences else tutor.teach)(word, audios)
    say_report(report, files if report.takes == known + len(files) else ())
    if lost:
        raise lost


def _split(file: Path, pause: float) -> list[Audio]:
    if not (takes := split_takes(file, pause)):
        raise TutorError(f"no word with a pause after it was found in {file}")
    return list(takes)


@click.command()
@click.argument("word")
@click.argument("files", nargs=-1, type=PATH)
@vocab_option
@click.option("--reset", is_flag=True, help="First drop what earlier examples taught.")
def adapt(word: str, files: tuple[Path, ...], vocab: Path, reset: bool) -> None:
    """Adapt WORD to the examples in FILES, without keeping them."""
    if not files and not reset:
        raise TutorError("adapt needs example files, or --reset")
    tutor = existing(vocab)
    if reset:
        tutor.reset_adaptation(word)
    for file in files:
        tutor.adapt(word, file)
    click.echo(f"Examples that “{word}” has adapted to: {tutor.adaptations(word)}.")


@click.command()
@vocab_option
@json_option
def words(vocab: Path, as_json: bool) -> None:
    """List the taught words."""
    tutor = existing(vocab)
    for word in tutor.words:
        if as_json:
            print_json({"word": word, "takes": tutor.report(word).takes})
        else:
            click.echo(word)


@click.command()
@click.argument("word")
@vocab_option
def forget(word: str, vocab: Path) -> None:
    """Remove WORD and its takes."""
    existing(vocab).forget(word)
    click.echo(f"Forgot “{word}”.")


@click.command()
@click.argument("word")
@click.argument("new_name")
@vocab_option
def rename(word: str, new_name: str, vocab: Path) -> None:
    """Give WORD a new name."""
    existing(vocab).rename(word, new_name)
    click.echo(f"Renamed “{word}” to “{new_name}”.")


@click.command("import")
@click.argument("folder", type=PATH)
@vocab_option
@front_end_option
def import_folder(folder: Path, vocab: Path, front_end: str | None) -> None:
    """Teach every word in FOLDER, which has a folder of takes for each."""
    found, tutor, failed = recordings_in(folder), Tutor.open(vocab, front_end), 0
    for word, takes in found.items():
        try:
            say_report(tutor.teach(word, takes))
        except TutorError as error:
            say(f"Error: {error}")
            failed += 1
    if failed:
        raise TutorError(f"{failed} of {len(found)} words were not taught")


@click.command()
@click.argument("folder", type=PATH)
@vocab_option
def export(folder: Path, vocab: Path) -> None:
    """Write the takes into FOLDER, with a folder for each word."""
    export_recordings(existing(vocab), folder)
    click.echo(f"Wrote the takes to {folder}.")
