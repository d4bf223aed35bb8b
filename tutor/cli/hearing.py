"""Commands that recognise."""

from __future__ import annotations

import contextlib
import datetime
import io
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import click

from ..api import Tutor
from ..audio.channels import named_channel
from ..audio.files import AudioFile
from ..audio.microphone import Microphone, required_devices
from ..audio.pcm import FORMATS, PcmDecoder
from ..audio.pipes import piped
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..results import described
from ..services import control_lines
from ..services.robot_ear import RobotEar, Status
from .common import (
    PATH,
    channel_option,
    device_option,
    existing,
    for_each,
    grammar_option,
    json_option,
    only_option,
    print_json,
    say,
    sensitivity_option,
    verifier_choice,
    verifier_options,
    vocab_option,
    with_channel,
)


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@vocab_option
@verifier_options
@only_option
@channel_option
@sensitivity_option
@click.option("--adapt", is_flag=True, help="Also learn from the recordings that are recognised surely.")
@json_option
def recognize(
    files: tuple[Path, ...],
    vocab: Path,
    words: tuple[str, ...],
    channel: int | None,
    sensitivity: float,
    adapt: bool,
    as_json: bool,
) -> None:
    """Say which taught word each of FILES holds."""
    tutor = existing(vocab)

    def handle(file: Path) -> None:
        found = tutor.recognize(with_channel(file, channel), words=words or None, sensitivity=sensitivity, adapt=adapt)
        if as_json:
            print_json(
                {"file": str(file), "word": found.word, "best": found.best, "confidence": round(found.confidence, 4)}
            )
        elif found.word is None:
            click.echo(f"{file}: no taught word (closest is {found.best}, {found.confidence:.0%})")
        else:
            click.echo(f"{file}: {found.word} ({found.confidence:.0%})")

    for_each(files, handle)


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@vocab_option
@verifier_options
@only_option
@channel_option
@grammar_option
@click.option(
    "--sensitivity",
    type=click.FloatRange(0, 1),
    help="Write nothing for sound that is not a string of taught words; 0.5 suits most uses. [default: refuse nothing]",
)
@json_option
def transcribe(
    files: tuple[Path, ...],
    vocab: Path,
    words: tuple[str, ...],
    channel: int | None,
    grammar: str | None,
    sensitivity: float | None,
    as_json: bool,
) -> None:
    """Write out the string of taught words in each of FILES."""
    tutor = existing(vocab)

    def handle(file: Path) -> None:
        detections = tutor.transcribe(
            with_channel(file, channel), words=words or None, grammar=grammar, sensitivity=sensitivity
        )
        text = " ".join(found.word for found in detections)
        if as_json:
            print_json({"file": str(file), "text": text, "words": [described(found) for found in detections]})
        else:
            click.echo(f"{file}: {text}")

    for_each(files, handle)


@click.command()
@click.argument("source", required=False, type=PATH)
@vocab_option
@verifier_options
@only_option
@channel_option
@grammar_option
@sensitivity_option
@device_option
@click.option("--rate", type=int, default=16000, show_default=True, help="Of raw input.")
@click.option("--channels", type=int, default=1, show_default=True, help="Of raw input.")
@click.option(
    "--format", "coding", type=click.Choice(list(FORMATS)), default="s16", show_default=True, help="Of raw input."
)
@click.option(
    "--control",
    type=PATH,
    metavar="FIFO",
    help="Obey JSON lines from this named pipe, which is made if missing, or - for standard input.",
)
def listen(
    source: Path | None,
    vocab: Path,
    words: tuple[str, ...],
    channel: int | None,
    grammar: str | None,
    sensitivity: float,
    device: str | None,
    rate: int,
    channels: int,
    coding: str,
    control: Path | None,
) -> None:
    """Spot taught words amid anything else, and print a JSON line for each.

    Listens to the microphone, or to SOURCE: an audio file, or - for standard input. A header there is obeyed;
    without one it is raw little-endian samples.

    With --control, another program can mute it, teach, ignore and forget: {"mute": true}, {"teach": "cup"}.
    """
    if str(source) == str(control) == "-":
        raise TutorError("standard input cannot carry both the sound and the requests; give --control a named pipe")
    tutor = Tutor.open(vocab, verifier=verifier_choice()) if control else existing(vocab)
    requests = control_lines.opened(control) if control else None
    with contextlib.ExitStack() as stack:
        if source is None:
            microphone = stack.enter_context(Microphone(device, channel))
            rate, chunks = microphone.rate, _watched(microphone)
        elif str(source) == "-":
            rate, chunks = piped(cast(io.BufferedReader, sys.stdin.buffer), rate, PcmDecoder.of(coding, channels))
        else:
            file = stack.enter_context(AudioFile(source))
            rate, chunks = file.rate, file.blocks()
        if source and channel is not None:
            chunks = (named_channel(chunk, channel, str(source)) for chunk in chunks)
        options = {"words": words or None, "grammar": grammar, "sensitivity": sensitivity}
        ear = RobotEar(tutor, rate, lambda found, _: print_json(described(found)), _print_status, **options)
        turn, samples = threading.Lock(), 0
        if requests:
            ear.tell("listening", "", "Listening.")
            stack.enter_context(control_lines.obeyed(requests, ear, turn))
        try:
            with contextlib.suppress(KeyboardInterrupt):
                for chunk in chunks:
                    samples += len(chunk)
                    with turn:
                        ear.feed(chunk)
                if str(source) == "-":
                    say(f"The sound on standard input has ended, after {datetime.timedelta(seconds=samples // rate)}.")
        finally:
            with turn:
                ear.flush()
                if requests:
                    ear.cancel()
                    ear.tell("ended", "", "The sound has ended.")


def _print_status(status: Status) -> None:
    """Nested, so that a reader who acts on `word` never takes a lesson's word for a command."""
    print_json({"status": status})


def _watched(microphone: Microphone) -> Iterator[Array]:
    say(f"Listening on {microphone.device.name}. Press Ctrl+C to stop.")
    reported = 0
    for chunk in microphone:
        if microphone.overflows > reported:
            reported = microphone.overflows
            say(f"Some sound was lost because the machine fell behind ({reported} so far).")
        yield chunk


@click.command()
def devices() -> None:
    """List the microphones. A star marks the default."""
    for device in required_devices():
        click.echo(f"{'*' if device.is_default else ' '} {device.index}: {device.name} ({device.rate} Hz)")
