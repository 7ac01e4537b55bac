"""The `gai` command."""

import argparse
import io
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from gai_core import InputError, Study, __version__, analyse, read_table
from gai_core.reports.csv_file import as_csv


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
    try:
        return _run(options) if options.command == "run" else _open_app(options)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
    except OSError as error:
        print(f'Error: cannot use "{error.filename}": {error.strerror}.', file=sys.stderr)
    return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gai",
        description="GAI Workbench. With no command, it opens the app.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"GAI Workbench {__version__}")
    parser.add_argument("--port", type=int, help="the app's port (default: 8501, or the next free)")
    parser.add_argument(
        "--address", default="localhost", help="where the app listens (default: this computer only)"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    run = commands.add_parser("run", help="print a study's estimates as CSV", allow_abbrev=False)
    run.add_argument("data", type=Path, metavar="DATA", help="the data file")
    run.add_argument("--study", type=Path, required=True, help="the settings, as JSON")
    run.add_argument("--ai-file", type=Path, help="a second file, with the AI's answers")
    run.add_argument("--embeddings", type=Path, help='a .npy file, read as the column "embedding"')
    return parser


def _run(options: argparse.Namespace) -> int:
    study = Study.from_json(options.study.read_bytes())
    table = read_table(
        options.data, study.reading, ai_file=options.ai_file, embeddings=options.embeddings
    )
    _tell("Note", table.notes)
    result = analyse(table.frame, study)
    _tell("Note", result.notes)
    _tell("Warning", result.warnings)
    sys.stdout.write(as_csv(result.estimates))
    return 0


def _tell(kind: str, messages: Sequence[str]) -> None:
    for message in messages:
        print(f"{kind}: {message}", file=sys.stderr)


def _open_app(options: argparse.Namespace) -> int:
    package = Path(__file__).resolve().parent
    folder = package / "_app" if (package / "_app").is_dir() else package.parent
    command = [sys.executable, "-m", "streamlit", "run", str(folder / "app.py")]
    command += ["--server.address", options.address]
    if options.port is not None:
        command += ["--server.port", str(options.port)]
    if options.no_browser:
        command += ["--server.headless", "true"]
    if sys.platform != "win32":
        # Becoming the server lets whoever started this command stop it too.
        os.execv(sys.executable, command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0
