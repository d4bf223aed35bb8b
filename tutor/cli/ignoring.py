"""Commands for the sounds that are none of the words."""

from __future__ import annotations

import contextlib
import dataclasses
from pathlib import Path

import click
import numpy as np

from ..api import Tutor
from ..audio.microphone import Microphone
from ..audio.recording import RECORDING_SECONDS, Audio, load
from ..audio.speaker import play_audio
from ..learning.errors import TutorError
from ..learning.sound.spectrum import RATE
from ..results import IgnoredSound
from .common import (
    PATH,
    channel_option,
    device_option,
    existing,
    for_each,
    json_option,
    print_json,
    say,
    sensitivity_option,
    verifier_options,
    vocab_option,
    with_channel,
)


@click.command()
@click.argument("files", nargs=-1, type=PATH)
@vocab_option
@verifier_options
@click.option("--room", is_flag=True, help="Each file is minutes of sound with no command in it. With none, record.")
@click.option(
    "--minutes", type=click.FloatRange(0.4, RECORDING_SECONDS // 60), default=5, show_default=True, help="To record."
)
@sensitivity_option
@device_option
@channel_option
def ignore(
    files: tuple[Path, ...],
    vocab: Path,
    room: bool,
    minutes: float,
    sensitivity: float,
    device: str | None,
    channel: int | None,
) -> None:
    """Mark the sound in each of FILES as none of the words: a near twin, a line from the television, the doorbell.

    With --room, find all that comes near to a word and ignore that.
    """
    if not files and not room:
        raise TutorError("ignore needs audio files, or --room")
    tutor = existing(vocab)
    if not files:
        _learn_room(tutor, _recorded(device, channel, minutes), sensitivity)
    elif room:
        for_each(files, lambda file: _learn_room(tutor, _at_the_engines_rate(file, channel), sensitivity))
    else:
        for_each(
            files, lambda file: click.echo(f"{file}: ignored as {_line(tutor.ignore(with_channel(file, channel)))}")
        )


def _at_the_engines_rate(file: Path, channel: int | None) -> Audio:
    if channel is None:
        return file
    recording = load(file, RECORDING_SECONDS, channel=channel, most_rate=RATE)
    return recording.samples, recording.rate


def _recorded(device: str | None, channel: int | None, minutes: float) -> Audio:
    chunks = [np.empty(0, np.float32)]
    with Microphone(device, channel) as microphone, contextlib.suppress(KeyboardInterrupt):
        say(f"Listening for {minutes:g} minutes. Say none of your words. Ctrl+C ends it early.")
        while len(chunks) <= 600 * minutes:
            chunks.append(microphone.read())
    return np.concatenate(chunks), microphone.rate


def _learn_room(tutor: Tutor, sound: Audio, sensitivity: float) -> None:
    report = tutor.learn_room(sound, sensitivity=sensitivity)
    for found in report.passed_over:
        say(f"At {found.start:.0f} s someone plainly says “{found.word}”, so that is not ignored.")
    click.echo(
        f"New sounds to ignore: {len(report.ignored)}. False alarms in the last {report.checked_seconds:.0f} s, "
        f"which it did not learn from: {report.alarms_before} before, {report.alarms_after} after."
    )


def _line(sound: IgnoredSound) -> str:
    return f"sound {sound.number}, {sound.seconds:.1f} s" + f", closest to “{sound.closest_word}”" * bool(
        sound.closest_word
    )


@click.command()
@vocab_option
@click.option("--play", "played", type=int, multiple=True, metavar="N", help="Play that sound. May be repeated.")
@click.option("--remove", "removed", type=int, multiple=True, metavar="N", help="Stop ignoring it. May be repeated.")
@json_option
def ignored(vocab: Path, played: tuple[int, ...], removed: tuple[int, ...], as_json: bool) -> None:
    """List the ignored sounds, or play or remove some."""
    tutor = existing(vocab)
    sounds = {number: tutor.ignored_audio(number) for number in (*played, *removed)}  # a wrong number changes nothing
    for number in played:
        play_audio(sounds[number])
    for number in dict.fromkeys(removed):
        tutor.unignore(number)
        click.echo(f"Sound {number} is no longer ignored.")
    for sound in () if sounds else tutor.ignored:
        if as_json:
            print_json(dataclasses.asdict(sound))
        else:
            click.echo(_line(sound))
