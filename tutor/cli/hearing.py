"""Commands that recognise recordings."""

from __future__ import annotations

from pathlib import Path

import click

from ..results import described, described_refusal
from .common import (
    PATH,
    channel_option,
    existing,
    for_each,
    grammar_option,
    json_option,
    only_option,
    print_json,
    sensitivity_option,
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
@click.option("--why", is_flag=True, help="Say why each recording that holds no taught word was refused.")
@click.option("--adapt", is_flag=True, help="Also learn from the recordings that are recognised surely.")
@json_option
def recognize(
    files: tuple[Path, ...],
    vocab: Path,
    words: tuple[str, ...],
    channel: int | None,
    sensitivity: float,
    why: bool,
    adapt: bool,
    as_json: bool,
) -> None:
    """Say which taught word each of FILES holds."""
    tutor = existing(vocab)

    def handle(file: Path) -> None:
        found = tutor.recognize(with_channel(file, channel), words=words or None, sensitivity=sensitivity, adapt=adapt)
        refusal = found.refusal if why else None
        if as_json:
            fields = {
                "file": str(file),
                "word": found.word,
                "best": found.best,
                "confidence": round(found.confidence, 4),
            }
            print_json(fields | ({"refusal": refusal and described_refusal(refusal)} if why else {}))
        elif found.word is None:
            reason = f". It needs {refusal.threshold:.0%}. {refusal.message}" if refusal else ""
            click.echo(f"{file}: no taught word (closest is {found.best}, {found.confidence:.0%}){reason}")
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
