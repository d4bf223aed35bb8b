"""Commands that change or list the vocabulary."""

from __future__ import annotations

from pathlib import Path

import click

from ..api import Tutor
from ..audio.cutter import TakeCutter, split_takes
from ..audio.microphone import Microphone
from ..audio.recording import Audio
from ..learning.errors import TutorError
from ..learning.settings import Settings
from ..results import TeachReport
from ..vocabulary.folders import export_recordings, recordings_in
from ..vocabulary.names import clean_name
from .common import PATH, device_option, existing, json_option, print_json, say, vocab_option

_PATIENCE_SECONDS = 20

front_end_option = click.option("--front-end", help="For a new vocabulary: embedding (the default) or rasta-plp.")


@click.command()
@click.argument("word")
@click.argument("files", nargs=-1, type=PATH)
@vocab_option
@click.option("--split", is_flag=True, help="Each file holds the word several times, with pauses.")
@click.option("--takes", "count", type=click.IntRange(1, 50), default=3, show_default=True, help="How many to record.")
@device_option
@front_end_option
@click.option("--generic", type=PATH, help="For a new vocabulary: a model made by `wordtutor generic`.")
@click.option("--preset", type=click.Choice(["default", "thesis"]), help="The settings to use and save from now on.")
def teach(
    word: str,
    files: tuple[Path, ...],
    vocab: Path,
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
    takes: list[Audio] = [take for file in files for take in _split(file)] if split else list(files)
    if not files:
        try:
            _record(word, count, device, takes)
        except TutorError as error:
            if not takes:
                raise
            lost = error
    _print_report(tutor.teach(word, takes))
    if lost:
        raise lost


def _split(file: Path) -> list[Audio]:
    if not (takes := split_takes(file)):
        raise TutorError(f"no word with a pause after it was found in {file}")
    return list(takes)


def _record(word: str, count: int, device: str | None, takes: list[Audio]) -> None:
    """Fills `takes` as it goes, so that they outlive a failing device."""
    with Microphone(device) as microphone:
        say(f"Say “{word}” {count} time{'s' * (count > 1)}, with a short pause after each.")
        cutter, waited = TakeCutter(microphone.rate), 0.0
        while len(takes) < count:
            chunk = microphone.read()
            waited += len(chunk) / microphone.rate
            for take in cutter.feed(chunk):
                takes.append(take)
                waited = 0.0
                say(f"  take {len(takes)}")
            if waited > _PATIENCE_SECONDS:
                raise TutorError(f"heard no word on {microphone.device.name!r} for {_PATIENCE_SECONDS} s; is it muted?")


def _print_report(report: TeachReport) -> None:
    click.echo(f"Learned “{report.word}” from {report.takes} take{'s' * (report.takes > 1)}.")
    for advice in report.warnings:
        say(advice.message)
    if report.another_take_would_help:
        say("Another take would help.")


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
            _print_report(tutor.teach(word, takes))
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
