"""The `gai` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module

import gai_core
from gai_core.commands import serve

_COMMANDS = {
    "run": ("estimate", "print a study's estimates as CSV"),
    "ask": ("ask", "ask an AI, and write the table with its answers"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    options = _parser(arguments).parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
    try:
        return int(options.run(options))
    except gai_core.InputError as error:
        print(f"Error: {error}", file=sys.stderr)
    except OSError as error:
        print(f'Error: cannot use "{error.filename}": {error.strerror}.', file=sys.stderr)
    return 2


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gai",
        description="GAI Workbench. With no command, it opens the app.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--version", action="version", version=f"GAI Workbench {gai_core.__version__}"
    )
    serve.configure(parser)
    parser.set_defaults(run=serve.run)
    commands = parser.add_subparsers(metavar="COMMAND")
    for name, (file, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        # A command loads the whole library, which opening the app should not wait for.
        if name in arguments:
            module = import_module(f"gai_core.commands.{file}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser
