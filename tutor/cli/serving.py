"""Commands that offer the vocabulary to other programs."""

from __future__ import annotations

import asyncio
import contextlib
import ctypes
import os
import platform
from pathlib import Path

import click

from ..api import Tutor
from ..demo import demo_takes
from ..learning.errors import TutorError
from ..services.home import Home
from ..services.home_link import Link
from ..sets.command_set import CommandSet
from ..sets.toml_file import decoded
from .common import (
    PATH,
    grammar_option,
    intents_option,
    say,
    sensitivity_option,
    verifier_choice,
    verifier_options,
    vocab_option,
)

_USUAL_HOME, _TOKEN_VARIABLE = "ws://homeassistant.local:8123/api/websocket", "HASS_TOKEN"
_M_ARENA_MAX = -8


@click.command()
@vocab_option
@verifier_options
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="Wyoming has no authentication; widen this with care."
)
@click.option("--port", type=click.IntRange(0, 65535), default=10400, show_default=True)
@click.option("--uri", help="tcp://HOST:PORT or unix://PATH, in place of --host and --port.")
@click.option(
    "--language",
    "languages",
    multiple=True,
    help="To tell clients. May be repeated.  [default: that of --intents or Home Assistant, or en]",
)
@click.option("--max-connections", type=click.IntRange(1), default=8, show_default=True, help="That send audio.")
@click.option(
    "--zeroconf",
    "announced_as",
    is_flag=False,
    flag_value="wordtutor",
    metavar="[NAME]",
    help="Announce the server on the local network, for Home Assistant to find.",
)
@grammar_option
@intents_option
@click.option(
    "--hass-websocket-uri",
    metavar="URI",
    help=f"Hear Home Assistant's own sentences, with the names of this one. [default with a token: {_USUAL_HOME}]",
)
@click.option("--hass-token", metavar="TOKEN", help=f"An administrator's long-lived one. [default: ${_TOKEN_VARIABLE}]")
@click.option("--hass-token-file", type=PATH, metavar="FILE", help="Holds the token, where other users cannot see it.")
@click.option(
    "--custom-sentences-dir",
    "custom_sentences",
    type=PATH,
    multiple=True,
    metavar="FOLDER",
    help="Home Assistant's custom_sentences, with a folder for each language. May be repeated.",
)
@sensitivity_option
def serve(
    vocab: Path,
    host: str,
    port: int,
    uri: str | None,
    languages: tuple[str, ...],
    max_connections: int,
    announced_as: str | None,
    grammar: str | None,
    intents: Path | None,
    hass_websocket_uri: str | None,
    hass_token: str | None,
    hass_token_file: Path | None,
    custom_sentences: tuple[Path, ...],
    sensitivity: float,
) -> None:
    """Serve wake words and speech-to-text over the Wyoming protocol.

    A grammar, intents or Home Assistant's sentences apply to the latter.
    """
    has_a_home = bool(hass_websocket_uri or hass_token_file) or hass_token is not None
    if sum(map(bool, (intents, grammar, has_a_home))) > 1:
        raise click.UsageError("give only one of --grammar, --intents and the --hass- options")
    if custom_sentences and not has_a_home:
        raise click.UsageError(
            "--custom-sentences-dir goes with --hass-websocket-uri; to hear only those, use --intents"
        )
    commands = CommandSet.load(intents) if intents else None
    try:
        from ..services import wyoming_server as server
    except ImportError as error:
        needed = (
            "home-assistant extra: pip install '.[home-assistant]'"
            if has_a_home
            else "wyoming extra: pip install wyoming"
        )
        raise TutorError(f"serve needs the {needed}") from error
    _share_one_heap()
    address = server.address_of(uri) if uri else (host, port)
    tutor = Tutor.open(vocab, verifier=verifier_choice())
    if tutor.words:
        tutor.listener(16000, grammar=grammar).flush()  # refuses a bad grammar now, and warms the engine
    home = None
    if has_a_home:
        link = Link(hass_websocket_uri or _USUAL_HOME, _token(hass_token, hass_token_file))
        home = Home(link, languages, custom_sentences, lambda commands: _warm_up(tutor, commands), say)
    elif commands:
        _warm_up(tutor, commands)
    elif not tutor.words:
        say(f"{vocab} has no words yet. They are served as soon as they are taught, or the file is replaced.")
    templates = commands or ({"--grammar": grammar} if grammar else None)
    told = languages or [commands.language if commands else "en"]
    options = server.Options(told, templates, sensitivity, max_connections, announced_as=announced_as, home=home)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(server.serve(tutor, address, options, lambda bound: say(f"Serving on {bound}")))


def _share_one_heap() -> None:
    """glibc gives each thread its own, and each then keeps the memory of its longest utterance."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _warm_up(tutor: Tutor, commands: CommandSet) -> None:
    """That also refuses a set which cannot be heard."""
    tutor.understand(demo_takes()["cup"][0], commands)


def _token(given: str | None, file: Path | None) -> str:
    if given is not None and file:
        raise click.UsageError("give --hass-token or --hass-token-file, not both")
    text = decoded(file, file.read_bytes()) if file else os.environ.get(_TOKEN_VARIABLE) if given is None else given
    if not (token := (text or "").strip()):
        raise TutorError(
            f"Home Assistant needs a token: give --hass-token-file or --hass-token, or set ${_TOKEN_VARIABLE}"
        )
    return token


class _WithRosArguments(click.Command):
    """Everything from `--ros-args` on is for ROS, whose flags and `--` mean nothing to click."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        at = args.index("--ros-args") if "--ros-args" in args else len(args)
        ctx.meta["ros"] = args[at:]
        return super().parse_args(ctx, args[:at])


@click.command(cls=_WithRosArguments, options_metavar="[OPTIONS] [--ros-args ...]")
@vocab_option
@verifier_options
@grammar_option
@intents_option
@sensitivity_option
@click.pass_context
def ros(context: click.Context, vocab: Path, grammar: str | None, intents: Path | None, sensitivity: float) -> None:
    """Run a ROS 2 node that publishes the words it hears, and learns new ones on request.

    The options are the defaults of its parameters. docs/robots.md lists those and its topics.
    """
    try:
        from ..services import ros_node
    except ImportError as error:
        raise TutorError(
            f"ros needs ROS 2's rclpy and std_msgs ({error}); install them, as with `sudo apt-get install "
            "ros-$ROS_DISTRO-ros-base`, run `source /opt/ros/$ROS_DISTRO/setup.bash`, and use the same Python as ROS"
        ) from error
    defaults = {
        "vocab": str(vocab),
        "grammar": grammar or "",
        "intents": str(intents or ""),
        "sensitivity": sensitivity,
    }
    ros_node.run(context.meta["ros"], defaults, verifier_choice())
