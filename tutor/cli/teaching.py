"""Commands that change or list the vocabulary."""

from __future__ import annotations

import contextlib
import dataclasses
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..api import Tutor
from ..audio.cutter import split_takes
from ..audio.microphone import Microphone
from ..audio.recording import Audio
from ..exchange import export_recordings, import_recordings
from ..learning.errors import TutorError
from ..learning.settings import Settings
from ..lesson import SENTENCE_PAUSE_SECONDS, Lesson
from ..results import TeachReport
from ..sets.command_set import CommandSet
from ..storage.folders import words_in
from ..teaching.feedback import spelling_advice
from ..vocabulary.groups import clean_group
from ..vocabulary.names import clean_name
from .common import (
    PATH,
    channel_option,
    device_option,
    existing,
    json_option,
    print_json,
    say,
    spelling_option,
    verifier_choice,
    verifier_options,
    vocab_option,
    with_channel,
)
from .spelling import misfit

front_end_option = click.option(
    "--front-end", help="For a new vocabulary: embedding (the default), rasta-plp or rasta-plp-wide."
)


@click.command()
@click.argument("word")
@click.argument("files", nargs=-1, type=PATH)
@vocab_option
@verifier_options
@click.option("--sentences", is_flag=True, help="Each take is a whole sentence that holds the word somewhere.")
@click.option(
    "--language", metavar="CODE", help="Have WORD's spelling in this language count too, if it fits the takes."
)
@spelling_option
@click.option("--split", is_flag=True, help="Each file holds several takes, with pauses.")
@click.option("--takes", "count", type=click.IntRange(1, 50), default=3, show_default=True, help="How many to record.")
@device_option
@channel_option
@front_end_option
@click.option("--generic", type=PATH, help="For a new vocabulary: a model made by `wordtutor generic`.")
@click.option("--preset", type=click.Choice(["default", "thesis"]), help="The settings to use and save from now on.")
def teach(
    word: str,
    files: tuple[Path, ...],
    vocab: Path,
    sentences: bool,
    language: str | None,
    spelling: str | None,
    split: bool,
    count: int,
    device: str | None,
    channel: int | None,
    front_end: str | None,
    generic: Path | None,
    preset: str | None,
) -> None:
    """Teach WORD from FILES, one take each. With no files, record from the microphone."""
    word = clean_name(word)
    settings = None if preset is None else Settings.thesis() if preset == "thesis" else Settings()
    tutor = Tutor.open(vocab, front_end, settings=settings, generic=generic, verifier=verifier_choice())
    for advice in spelling_advice(tutor.words, word):
        if word not in tutor.words and sys.stdin.isatty():
            click.confirm(f"{advice.message} Teach it all the same?", abort=True, err=True)
        elif word not in tutor.words and not files:
            say(advice.message)
    spelled: dict[str, Any] = {"language": language, "spelling": spelling}
    if files:
        audios = [with_channel(file, channel) for file in files]
        if split:
            pause = SENTENCE_PAUSE_SECONDS if sentences else 0.3
            audios = [part for file, audio in zip(files, audios, strict=True) for part in _split(file, audio, pause)]
        known = tutor.report(word).takes if word in tutor.words else 0
        report = (tutor.teach_from_sentences if sentences else tutor.teach)(word, audios, **spelled)
        _say_report(report, files if report.takes == known + len(files) else ())
    else:
        with Microphone(device, channel) as microphone:
            lesson = Lesson(
                tutor, word, microphone.rate, count, sentences=sentences, tell=lambda _, text: say(text), **spelled
            )
            _by_voice(microphone, lesson)
    if word in tutor.spellings and not tutor.spellings[word].fits:
        say(misfit(word))


def _split(file: Path, audio: Audio, pause: float) -> list[Audio]:
    if not (takes := split_takes(audio, pause)):
        raise TutorError(f"no word with a pause after it was found in {file}")
    return list(takes)


def _by_voice(microphone: Microphone, lesson: Lesson) -> None:
    """What was said outlives a failing device."""
    try:
        while not (report := lesson.feed(microphone.read())):
            pass
    except TutorError:
        with contextlib.suppress(TutorError):
            _say_report(lesson.learn())
        raise
    _say_report(report)


def _say_report(report: TeachReport, files: Sequence[Path] = ()) -> None:
    """`files` made the word's last takes, one each."""
    used, names = report.takes - len(report.left_out), dict(enumerate(map(str, files), report.takes - len(files)))
    click.echo(f"Learned “{report.word}” from {f'{used} take' + 's' * (used > 1) if used else 'its spelling'}.")
    for at in report.sentences:
        if at not in report.left_out:
            click.echo("  {}: {:.2f} to {:.2f} s".format(names.get(at, f"sentence {at + 1}"), *report.spans[at]))
    for advice in report.warnings:
        say(f"{names[advice.take]}: {advice.message}" if advice.take in names else advice.message)
    if any(advice.kind == "two-ways" for advice in report.warnings):
        say(f"To choose, run: wordtutor ways {shlex.quote(report.word)}")
    if report.another_take_would_help and used:
        say("Another take would help.")


@click.command()
@click.argument("word")
@click.argument("files", nargs=-1, type=PATH)
@vocab_option
@verifier_options
@click.option("--reset", is_flag=True, help="First drop what earlier examples taught.")
@channel_option
def adapt(word: str, files: tuple[Path, ...], vocab: Path, reset: bool, channel: int | None) -> None:
    """Adapt WORD to the examples in FILES, without keeping them."""
    if not files and not reset:
        raise TutorError("adapt needs example files, or --reset")
    tutor = existing(vocab)
    if reset:
        tutor.reset_adaptation(word)
    for file in files:
        tutor.adapt(word, with_channel(file, channel))
    click.echo(f"Examples that “{word}” has adapted to: {tutor.adaptations(word)}.")


@click.command()
@click.argument("word")
@vocab_option
@verifier_options
@click.option("--keep", is_flag=True, help="All of its ways are meant.")
@click.option("--keep-take", type=click.IntRange(1), metavar="N", help="Learn a take that was left out, as a new way.")
@click.option("--drop", type=click.IntRange(1), metavar="N", help="Remove that way and its takes.")
def ways(word: str, vocab: Path, keep: bool, keep_take: int | None, drop: int | None) -> None:
    """List the ways in which WORD is said, and keep them all or drop one."""
    tutor = existing(vocab)
    report = tutor.report(word)
    if drop and (keep or keep_take):
        raise click.UsageError("give --drop by itself")
    for thing, number, count in (("way", drop, len(report.ways)), ("take", keep_take, report.takes)):
        if number and number > count:
            raise TutorError(f"{report.word!r} has no {thing} {number}; it has {count}")
    if drop:
        report = tutor.drop_way(word, drop - 1)
    elif keep or keep_take:
        report = tutor.keep_ways(word, keep_take and keep_take - 1)
    groups = {f"Way {number}": way for number, way in enumerate(report.ways, 1)} | {"Left out": report.left_out}
    for title, takes in groups.items():
        if takes:
            click.echo(f"{title}: take{'s' * (len(takes) > 1)} {', '.join(str(at + 1) for at in takes)}")
    if any(advice.kind == "two-ways" for advice in tutor.check(word).advice):
        say("They sound like different words. Give --keep if that is meant, or --drop N.")


@click.command()
@vocab_option
@json_option
def words(vocab: Path, as_json: bool) -> None:
    """List the taught words."""
    tutor = existing(vocab)
    for word in tutor.words:
        if as_json:
            spelled = {"spelling": dataclasses.asdict(tutor.spellings[word])} if word in tutor.spellings else {}
            print_json({"word": word, "takes": tutor.report(word).takes, **spelled})
        else:
            click.echo(word)


@click.command()
@click.argument("names", nargs=-1, metavar="[WORD]...")
@vocab_option
@verifier_options
@click.option("--intents", type=PATH, metavar="SET", help="Warn only of words that compete in this set's commands.")
@json_option
def check(names: tuple[str, ...], vocab: Path, intents: Path | None, as_json: bool) -> None:
    """Say whether each word is ready, and what would mend it. Exits with 1 unless all are."""
    tutor, commands = existing(vocab), CommandSet.load(intents) if intents else None
    if not (checked := [tutor.check(word, commands) for word in names or tutor.words]):
        raise TutorError("the vocabulary has no words yet; teach one first")
    for health in checked:
        if as_json:
            print_json(dataclasses.asdict(health))
        else:
            click.echo(f"{health.word}: {'ready' if health.ready else 'not ready'}")
            click.echo("".join(f"  {advice.message}\n" for advice in health.advice), nl=False)
    if not all(health.ready for health in checked):
        sys.exit(1)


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


@click.command()
@click.argument("word", required=False)
@click.argument("value", required=False, type=click.FloatRange(0, 1))
@click.option("--reset", is_flag=True, help="Have WORD follow each command's --sensitivity again.")
@vocab_option
@json_option
def sensitivity(word: str | None, value: float | None, reset: bool, vocab: Path, as_json: bool) -> None:
    """Give WORD a sensitivity of its own, from 0, which is strict, to 1, which is eager. With no VALUE, show it."""
    if reset and (word is None or value is not None):
        raise click.UsageError("--reset takes a word, and no value")
    tutor = existing(vocab)
    if word is not None and (reset or value is not None):
        tutor.set_sensitivity(word, value)
    for name in tutor.words if word is None else [tutor.report(word).word]:
        own = tutor.sensitivities.get(name)
        if as_json:
            print_json({"word": name, "sensitivity": own})
        else:
            click.echo(f"{name}: {'none of its own' if own is None else f'{own:g}'}")


@click.command()
@click.argument("name", required=False)
@click.argument("words", nargs=-1)
@click.option("--add", is_flag=True, help="Add WORDS to those that it has.")
@click.option("--remove", is_flag=True, help="Take WORDS out of it; with none, take the group away.")
@vocab_option
@json_option
def group(name: str | None, words: tuple[str, ...], add: bool, remove: bool, vocab: Path, as_json: bool) -> None:
    """Make NAME a group of taught WORDS, for {NAME} in a grammar. With no WORDS, show it."""
    if (add and (remove or not words)) or (remove and name is None):
        raise click.UsageError("give --add with a group and some words, or --remove with a group")
    tutor, name = existing(vocab), name if name is None else clean_group(name)
    if name is not None:
        known, given = tutor.groups.get(name), [tutor.report(word).word for word in words]
        if known is None and (remove or not words):
            raise TutorError(f"there is no group {name!r}")
        if remove:
            tutor.set_group(name, [word for word in known or () if word not in given] if words else None)
        elif add:
            for word in given:
                tutor.add_to_group(name, word)
        elif words:
            tutor.set_group(name, given)
    for each, members in tutor.groups.items():
        if as_json and name in (None, each):
            print_json({"group": each, "words": members})
        elif name in (None, each):
            click.echo(f"{each}: {', '.join(members)}")


@click.command("import")
@click.argument("folder", type=PATH)
@vocab_option
@verifier_options
@front_end_option
def import_folder(folder: Path, vocab: Path, front_end: str | None) -> None:
    """Teach every word in FOLDER, which has a folder of takes for each. Takes that a word has already are skipped."""
    words = words_in(folder)  # a wrong folder must not leave a new vocabulary behind
    done = import_recordings(Tutor.open(vocab, front_end, verifier=verifier_choice()), folder)
    for report in done.taught:
        _say_report(report)
    for word in done.unchanged:
        click.echo(f"“{word}” has those takes already.")
    if done.ignored:
        click.echo(f"Sounds to ignore: {done.ignored} more.")
    for problem in done.problems.values():
        say(f"Error: {problem}")
    if done.problems:
        raise TutorError(f"{len(words.keys() & done.problems)} of {len(words)} words were not taught")


@click.command()
@click.argument("folder", type=PATH)
@vocab_option
def export(folder: Path, vocab: Path) -> None:
    """Write the takes into FOLDER, with a folder for each word."""
    export_recordings(existing(vocab), folder)
    click.echo(f"Wrote the takes to {folder}.")
