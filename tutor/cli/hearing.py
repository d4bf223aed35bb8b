"""Commands that recognise."""

from __future__ import annotations

import asyncio
import contextlib
import io
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import cast

import click

from ..audio.files import AudioFile
from ..audio.microphone import Microphone, required_devices
from ..audio.pcm import PcmDecoder
from ..learning.arrays import Array
from ..learning.errors import TutorError
from .common import (
    PATH,
    described,
    device_option,
    existing,
    grammar_option,
    json_option,
    only_option,
    print_json,
    say,
    sensitivity_option,
    vocab_option,
)


def _for_each(files: tuple[Path, ...], handle: Callable[[Path], None]) -> None:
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


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@vocab_option
@only_option
@sensitivity_option
@click.option("--adapt", is_flag=True, help="Also learn from the recordings that are recognised surely.")
@json_option
def recognize(
    files: tuple[Path, ...], vocab: Path, words: tuple[str, ...], sensitivity: float, adapt: bool, as_json: bool
) -> None:
    """Say which taught word each of FILES holds."""
    tutor = existing(vocab)

    def handle(file: Path) -> None:
        found = tutor.recognize(file, words=words or None, sensitivity=sensitivity, adapt=adapt)
        if as_json:
            print_json(
                {"file": str(file), "word": found.word, "best": found.best, "confidence": round(found.confidence, 4)}
            )
        elif found.word is None:
            click.echo(f"{file}: no taught word (closest is {found.best}, {found.confidence:.0%})")
        else:
            click.echo(f"{file}: {found.word} ({found.confidence:.0%})")

    _for_each(files, handle)


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@vocab_option
@only_option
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
    grammar: str | None,
    sensitivity: float | None,
    as_json: bool,
) -> None:
    """Write out the string of taught words in each of FILES."""
    tutor = existing(vocab)

    def handle(file: Path) -> None:
        detections = tutor.transcribe(file, words=words or None, grammar=grammar, sensitivity=sensitivity)
        text = " ".join(found.word for found in detections)
        if as_json:
            print_json({"file": str(file), "text": text, "words": [described(found) for found in detections]})
        else:
            click.echo(f"{file}: {text}")

    _for_each(files, handle)


@click.command()
@click.argument("source", required=False, type=PATH)
@vocab_option
@only_option
@grammar_option
@sensitivity_option
@device_option
@click.option("--rate", type=int, default=16000, show_default=True, help="Of raw input.")
@click.option("--channels", type=int, default=1, show_default=True, help="Of raw input.")
def listen(
    source: Path | None,
    vocab: Path,
    words: tuple[str, ...],
    grammar: str | None,
    sensitivity: float,
    device: str | None,
    rate: int,
    channels: int,
) -> None:
    """Spot taught words amid anything else, and print a JSON line for each.

    Listens to the microphone, or to SOURCE: an audio file, or - for raw 16-bit little-endian PCM on standard input.
    """
    tutor = existing(vocab)
    with contextlib.ExitStack() as stack:
        if source is None:
            microphone = stack.enter_context(Microphone(device))
            rate, chunks = microphone.rate, _watched(microphone)
        elif str(source) == "-":
            chunks = _standard_input(PcmDecoder(2, channels))
        else:
            file = stack.enter_context(AudioFile(source))
            rate, chunks = file.rate, file.blocks()
        listener = tutor.listener(rate, words=words or None, grammar=grammar, sensitivity=sensitivity)
        try:
            with contextlib.suppress(KeyboardInterrupt):
                for chunk in chunks:
                    for found in listener.feed(chunk):
                        print_json(described(found))
        finally:
            for found in listener.flush():
                print_json(described(found))


def _standard_input(decoder: PcmDecoder) -> Iterator[Array]:
    while data := cast(io.BufferedReader, sys.stdin.buffer).read1(1 << 16):
        yield decoder.feed(data)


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


@click.command()
@vocab_option
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="Wyoming has no authentication; widen this with care."
)
@click.option("--port", type=click.IntRange(0, 65535), default=10400, show_default=True)
@click.option(
    "--language",
    "languages",
    multiple=True,
    default=["en"],
    show_default=True,
    help="To tell clients. May be repeated.",
)
@click.option("--max-connections", type=click.IntRange(1), default=8, show_default=True)
@grammar_option
@sensitivity_option
def serve(
    vocab: Path,
    host: str,
    port: int,
    languages: tuple[str, ...],
    max_connections: int,
    grammar: str | None,
    sensitivity: float,
) -> None:
    """Serve wake words and speech-to-text over the Wyoming protocol. The grammar applies to speech-to-text."""
    try:
        from ..services import wyoming_server as server
    except ImportError as error:
        raise TutorError("serve needs the wyoming extra: pip install wyoming") from error
    tutor = existing(vocab)
    tutor.listener(16000, grammar=grammar).flush()  # refuses a bad grammar now, and warms the engine
    options = server.Options(languages, grammar, sensitivity, max_connections)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(server.serve(tutor, host, port, options, lambda bound: say(f"Serving on tcp://{host}:{bound}")))
