"""`gai ask`: ask an AI, and write the table with its answers."""

import argparse
import os
import signal
import sys
import threading
from pathlib import Path

from gai_core import InputError, read_table
from gai_core.asking import batch, pilot
from gai_core.asking.answer_columns import Filled, fill
from gai_core.asking.derived import TRANSCRIPT, Rows
from gai_core.asking.endpoint import PRESETS, Dialect, Endpoint
from gai_core.asking.journal import Journal
from gai_core.asking.out_file import OutFile
from gai_core.asking.prompts import Prompts, Request, prompts_for
from gai_core.asking.question import without_ai
from gai_core.asking.running import Limits, Run
from gai_core.commands.telling import tell
from gai_core.errors import counted
from gai_core.files.formats import from_disk, load
from gai_core.files.limits import check_results
from gai_core.project import Project, data_or_project, is_project, settings_at
from gai_core.settings.asking import Asking
from gai_core.tables.read import read_for

_SECONDS_BETWEEN_REPORTS = 5


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("data", type=Path, metavar="DATA", help="the data file, or a saved project")
    add("--study", type=Path, help='the settings, with the question under "asking"')
    add("--base-url", metavar="URL", help="an OpenAI-compatible address; any key is in GAI_API_KEY")
    add("--model", metavar="NAME", help="the model's name at that address")
    add("--out", type=Path, required=True, metavar="FILE", help="the CSV file to write")
    add("--people", type=Path, metavar="FILE", help="a list of people or texts, for AI-only rows")
    add("--pilot", action="store_true", help="ask the humans' rows alone, and tell the saving")
    add("--prices", type=float, nargs=2, metavar=("IN", "OUT"), help="per million tokens")
    add("--max-requests", type=int, metavar="N", help="stop after sending this many")
    add("--at-once", type=int, default=Limits.at_once, metavar="N", help="requests side by side")
    add("--timeout", type=float, default=Limits.timeout, metavar="SECONDS", help="for each reply")
    add("--yes", action="store_true", help="at a terminal, send without asking first")
    add("--no-temperature", action="store_true", help="leave it out of a batch file")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--dry-run", action="store_true", help="print one prompt, and send nothing")
    instead("--batch", type=Path, metavar="FILE", help="write the requests here, and send nothing")
    about = "join a batch's output or error file, and send nothing; repeat it for each file"
    instead("--results", type=Path, action="append", metavar="FILE", help=about)


def run(options: argparse.Namespace) -> int:
    limits, out = Limits(options.at_once, options.max_requests, options.timeout), _out(options)
    project = _project(options)
    study = project.study
    unruled = without_ai(study).replace(reading=study.reading.replace(leave_out=()))
    table = read_for(unruled, project.data, ai_file=project.ai_file, embeddings=project.embeddings)
    rows = Rows.of(table.frame, study, read_table(options.people).frame if options.people else None)
    rows, prompts = out.with_earlier_columns(rows, prompts_for(rows.frame, study))
    tell("Note", *table.notes, *rows.notes)
    tell("Warning", *table.doubts_about((*study.columns, *prompts.sent)), *prompts.cautions)
    journal = Journal(out.journal)
    journal.take_in(project.attachments.get(TRANSCRIPT, b""))
    asks = prompts.pilot if options.pilot else (*prompts.pilot, *prompts.rest)
    if options.dry_run:
        address = Endpoint.at(options.base_url).address if options.base_url else "the address"
        tell("Note", pilot.disclosure(prompts, len(journal.waiting(asks)), address))
        print((*prompts.pilot, *prompts.rest)[0].request.prompt)
        return 0
    if options.batch:
        _write_batch(prompts, journal.waiting(asks)[: limits.cap], out, options)
        return 0
    is_broken = False
    if options.results:
        results = b"\n".join(
            load(from_disk(path, check_results)).content for path in options.results
        )
        tell("Note", *batch.join_results(results, prompts, journal))
    elif waiting := journal.waiting(asks):
        if not options.base_url:
            raise InputError("Say where to send the requests, with --base-url URL.")
        endpoint = Endpoint.at(options.base_url, os.environ.get("GAI_API_KEY", ""))
        _confirm(prompts, len(waiting), endpoint, options.yes)
        sending = Run(endpoint, prompts.asking.model, prompts.form, waiting, journal, limits)
        is_broken = _send(sending)
    if (filled := fill(prompts, journal)).replied:
        out.write(study, rows, prompts, filled)
        _report(prompts, journal, filled, out, options)
    if left := len(journal.waiting(asks)):
        tell("Warning", f"{counted(left, 'request')} to go. Run the same command again to go on.")
    return 2 if is_broken else 1 if left else 0


def _out(options: argparse.Namespace) -> OutFile:
    """Checked first, so that a slip costs no money and no data."""
    out = OutFile(options.out)
    if out.table.suffix.lower() != ".csv" or out.table.is_dir():
        raise InputError("The table is written as CSV. End the name after --out in .csv.")
    _check_outputs(out, [options.batch] if options.batch else [], options)
    return out


def _check_outputs(out: OutFile, batches: list[Path], options: argparse.Namespace) -> None:
    inputs = [p for p in (options.data, options.study, options.people) if p]
    ours = (out.table, out.settings, out.journal)
    for path in (*ours, *batches):
        if not path.parent.is_dir():
            raise InputError(f'There is no folder "{path.parent}" to write in. Make it first.')
        if path.exists() and any(map(path.samefile, (*inputs, *(options.results or ())))):
            raise InputError(f'This would overwrite "{path}", which is read. Pick another name.')
    if set(map(Path.resolve, batches)) & set(map(Path.resolve, ours)):
        raise InputError("The batch file would overwrite the answers. Pick another name.")


def _write_batch(
    prompts: Prompts, requests: list[Request], out: OutFile, options: argparse.Namespace
) -> None:
    dialect = Dialect.of(Endpoint.at(options.base_url or PRESETS["OpenAI"]).address)
    dialect.temperature = not options.no_temperature
    parts, paths = batch.split(prompts, requests, dialect), [options.batch]
    if len(parts) > 1:
        paths = [
            options.batch.with_stem(f"{options.batch.stem}-{n + 1}") for n in range(len(parts))
        ]
        _check_outputs(out, paths, options)
    for path, part in zip(paths, parts, strict=True):
        path.write_bytes(batch.batch_file(prompts, part, dialect))
        tell("Note", f'Wrote {counted(len(part), "request")} to "{path}".')


def _project(options: argparse.Namespace) -> Project:
    data = data_or_project(options.data)
    study = settings_at(options.study) if options.study else None
    saved = Project.open(data) if is_project(data) else None
    if (study := study or (saved.study if saved else None)) is None:
        raise InputError("A data file needs its settings. Add --study SETTINGS.json.")
    asking = study.asking or Asking()
    if not (model := (options.model or asking.model).strip()):
        raise InputError("Name the model, with --model NAME.")
    study = study.replace(asking=asking.replace(model=model))
    if saved is None:
        return Project(study, data)
    return Project(study, saved.data, saved.ai_file, saved.embeddings, None, saved.attachments)


def _confirm(prompts: Prompts, requests: int, endpoint: Endpoint, is_agreed: bool) -> None:
    tell("Note", pilot.disclosure(prompts, requests, endpoint.address))
    if endpoint.is_unencrypted:
        tell("Warning", "This address is http://, so the data and any key travel unencrypted.")
    if not is_agreed and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        print("Send them? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().casefold() not in ("y", "yes"):
            raise InputError("Nothing was sent.")


def _send(sending: Run) -> bool:
    """Whether the run met something that must be mended. Ctrl+C stops it, and twice quits."""

    def interrupted(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        sending.stop()

    def report() -> None:
        while not finished.wait(_SECONDS_BETWEEN_REPORTS):
            tell("Progress", sending.progress)

    finished, before = threading.Event(), signal.signal(signal.SIGINT, interrupted)
    threading.Thread(target=report, daemon=True).start()
    try:
        sending.go()
    finally:
        finished.set()
        signal.signal(signal.SIGINT, before)
    tell("Note", *sending.dialect.notes)
    tell("Error" if sending.is_broken else "Warning", *sending.problems)
    return sending.is_broken


def _report(
    prompts: Prompts, journal: Journal, filled: Filled, out: OutFile, options: argparse.Namespace
) -> None:
    usage, prices = pilot.Usage.of(prompts, journal), options.prices
    tell("Note", filled.summary, usage.sentence)
    tell("Warning", *filled.cautions)
    if prices:
        rest = f"The rest would cost about {usage.to_come(*prices):,.2f}." if usage.waiting else ""
        tell("Note", f"They cost about {usage.spent(*prices):,.2f}. {rest}".strip())
    if options.pilot and not journal.waiting(prompts.pilot):
        try:
            found = pilot.outlook(prompts, filled)
            tell("Pilot", *filter(None, (found.already, found.sentence, found.verdict())))
        except InputError as problem:
            tell("Pilot", f"No saving can be worked out. {problem}")
    if not prompts.rest:
        tell("Note", pilot.without_a_list(prompts))
    tell("Note", f'To analyse it: gai run "{out.table}" --study "{out.settings}"')
