"""The `wordtutor` command. docs/commands.md is the guide."""

from __future__ import annotations

import io
import logging
import sys

import click

from . import hearing, ignoring, listening, measuring, serving, spelling, teaching, testing, tools
from .common import Commands


@click.group(cls=Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wordtutor")
@click.pass_context
def main(context: click.Context) -> None:
    """Teach words from a few takes, and recognise them offline.

    With no command, opens the window; with no display, runs the demo.
    """
    logging.basicConfig(format="%(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not crash a terminal that cannot show it
    if context.invoked_subcommand is None:
        context.invoke(tools.app if tools.has_display() else tools.demo)


for module in (teaching, spelling, ignoring, hearing, listening, serving, measuring, testing, tools):
    for command in vars(module).values():
        if isinstance(command, click.Command):
            main.add_command(command)
