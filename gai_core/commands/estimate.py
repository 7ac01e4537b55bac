"""`gai run`: print a study's estimates, and write its reports."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from gai_core import InputError, Result, analyse, read_table
from gai_core.commands.telling import tell
from gai_core.files.formats import from_disk
from gai_core.files.source import SourceFile
from gai_core.insights.backtest import stored
from gai_core.insights.backtest.run import Backtest
from gai_core.kinds import checked_design, kind_of
from gai_core.kinds.guess import guess
from gai_core.project import Project, data_or_project, is_project, sample_title, settings_at
from gai_core.reports.csv_file import as_csv
from gai_core.reports.exports import TEMPLATE, check_template, ending_of, export
from gai_core.settings.migrations import FORMAT_VERSION
from gai_core.tables.currency import currency_of
from gai_core.tables.next_wave import MissingColumns, read_under


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="the data file, or a saved project")
    parser.add_argument(
        "--study", type=Path, help="the settings, as JSON; without them, a guess is printed"
    )
    parser.add_argument(
        "--skip-missing",
        action="store_true",
        help="apply the settings without any columns that the data lacks",
    )
    parser.add_argument("--ai-file", type=Path, help="a second file, with the AI's answers")
    parser.add_argument(
        "--embeddings", type=Path, help='a .npy file, read as the column "embedding"'
    )
    parser.add_argument("--template", type=Path, help="your firm's .pptx or .potx, for the deck")
    parser.add_argument(
        "--report",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="also write a deck (.pptx), workbook (.xlsx) or web page (.html); may be repeated",
    )


def run(options: argparse.Namespace) -> int:
    _check_reports(options)
    data = data_or_project(options.data)
    if options.study is None and not is_project(data):
        return _print_guess(data, options)
    project = _project(data, options)
    template = (
        from_disk(options.template).content
        if options.template
        else project.attachments.get(TEMPLATE)
    )
    if template and options.report:
        check_template(template)
    try:
        study, table = read_under(
            project.study,
            project.data,
            ai_file=project.ai_file,
            embeddings=project.embeddings,
            skip_missing=options.skip_missing,
        )
    except MissingColumns as problem:
        raise InputError(f"{problem} For that, add --skip-missing.") from None
    sign = study.report.currency or currency_of(table, study)
    study = study.replace(report=study.report.replace(currency=sign))
    tell("Note", *table.notes)
    result = analyse(table.frame, study)
    tell("Note", *result.notes)
    tell("Warning", *result.warnings)
    if options.report:
        from gai_core.assembly import Evidence, assemble
        from gai_core.reports.deck.outline import topics_left_out

        simulated = bool(project.simulated or sample_title(project.data))
        evidence = Evidence.gather(result, table.frame, simulated=simulated)
        doubts = table.doubts_about(study.columns)
        backtest = _saved_backtest(project, result)
        document = assemble(
            replace(evidence, doubts=doubts, left_out=table.left_out, backtest=backtest)
        )
        left_out = topics_left_out(document, study.report)
        for path in options.report:
            path.write_bytes(
                export(document, ending_of(path), template=template, left_out=left_out)
            )
    sys.stdout.write(as_csv(result.estimates))
    return 0


def _saved_backtest(project: Project, result: Result) -> Backtest | None:
    if (content := project.attachments.get(stored.NAME)) is None:
        return None
    try:
        return stored.from_bytes(
            content, result, (project.data, project.ai_file, project.embeddings)
        )
    except InputError as problem:
        tell("Warning", str(problem))
        return None


def _check_reports(options: argparse.Namespace) -> None:
    """Before the analysis, so that a slip costs no wait and no data."""
    inputs = [path for path in (options.data, options.ai_file, options.template) if path]
    for path in options.report:
        ending_of(path)
        if not path.parent.is_dir():
            raise InputError(f'There is no folder "{path.parent}" for the report. Make it first.')
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f'The report would overwrite the data in "{path}". Pick another name.')


def _print_guess(data: SourceFile, options: argparse.Namespace) -> int:
    if options.report:
        raise InputError(
            "A report needs settings. Run this without --report to get a guess at them, and then "
            "add --study SETTINGS.json."
        )
    others = _companions(options)
    table = read_table(data, ai_file=others.get("ai_file"), embeddings=others.get("embeddings"))
    tell("Note", *table.notes)
    found = guess(table)
    study = found.study()
    tell("Note", *found.notes)
    kind = kind_of(study)
    try:
        tell("Note", kind.implies(checked_design(table.frame, study), study))
    except InputError as problem:
        tell("Warning", str(problem))
    tell("Please check", *filter(None, (found.doubt, *found.overlooked)))
    tell("Next", "Save these guessed settings, edit them, and add --study SETTINGS.json.")
    fields = {"version": FORMAT_VERSION, **study.model_dump(mode="json", exclude_defaults=True)}
    print(json.dumps(fields, indent=2))
    return 0


def _companions(options: argparse.Namespace) -> dict[str, SourceFile]:
    roles = ("ai_file", "embeddings")
    return {role: from_disk(path) for role in roles if (path := vars(options)[role])}


def _project(data: SourceFile, options: argparse.Namespace) -> Project:
    """Whatever is given beside a saved project takes the place of the project's own."""
    given = _companions(options)
    study = settings_at(options.study) if options.study else None
    if is_project(data):
        saved = Project.open(data)
        return replace(
            saved,
            study=study or saved.study,
            simulated=saved.simulated,
            attachments=saved.attachments,
            **given,
        )
    assert study is not None
    return Project(study, data, simulated=None, attachments={}, **given)
