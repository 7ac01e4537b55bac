"""The prompts as a file for a provider's batch service, and its results joined back."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gai_core.asking.endpoint import LONG_REPLY_TOKENS, Dialect
from gai_core.asking.journal import Journal, Reply, distinct, records
from gai_core.asking.prompts import Prompts, Request
from gai_core.asking.responses import FILTERED, Fault, reply_in
from gai_core.errors import InputError, counted

# OpenAI's limits for one file.
MOST_REQUESTS, MOST_BYTES = 50_000, 200_000_000
_NEVER_RUN = re.compile(r"batch_(expired|cancell?ed)")


def batch_file(prompts: Prompts, requests: Sequence[Request], dialect: Dialect) -> bytes:
    """JSON lines in OpenAI's batch format. A batch has no second try, so replies may be long."""
    dialect = replace(dialect, limit=LONG_REPLY_TOKENS)
    lines = (
        {
            "custom_id": request.id,
            "method": "POST",
            "url": "/v1/chat/completions",
            "body": dialect.body(prompts.asking.model, request, prompts.form),
        }
        for request in requests
    )
    return "".join(f"{json.dumps(line)}\n" for line in lines).encode()


def split(prompts: Prompts, requests: Sequence[Request], dialect: Dialect) -> list[list[Request]]:
    """The requests in order, in parts that each fit in one file."""
    parts: list[list[Request]] = [[]]
    used = 0
    for request in requests:
        size = len(batch_file(prompts, [request], dialect))
        if parts[-1] and (len(parts[-1]) == MOST_REQUESTS or used + size > MOST_BYTES):
            parts.append([])
            used = 0
        parts[-1].append(request)
        used += size
    return parts


def join_results(content: bytes, prompts: Prompts, journal: Journal) -> list[str]:
    """Keep the replies and failures in a batch's output and error files, and say what was found."""
    results = [record for record in records(content) if record.keys() & {"response", "error"}]
    if not results:
        raise InputError(
            "This file holds no batch results. Use the output file that the provider made from the "
            "batch, not the file of requests."
        )
    wanted = {each.id: at for at, each in enumerate(distinct((*prompts.pilot, *prompts.rest)))}
    ours = [record for record in results if str(record.get("custom_id")) in wanted]
    if not ours:
        raise InputError(
            "None of these results is for the present prompts. Put the question, the persona and "
            "the model's name back as they were when the batch file was made."
        )
    before, reached = len(journal.replies), 0
    failed, never_run = set(), set()
    for record in ours:
        name = record["custom_id"]
        body, status, complaint = _outcome(record)
        if not complaint:
            reached = max(reached, wanted[name])
        if name in journal.replies:
            continue
        try:
            if not complaint:
                journal.keep(name, reply_in(body))
            elif status in (None, 400) and FILTERED.search(complaint):
                journal.keep(name, Reply(""))
            elif _NEVER_RUN.search(complaint):
                # As failures, these would hide where the batch stopped.
                never_run.add(name)
            else:
                raise Fault("The request failed in the batch.")
        except Fault as fault:
            journal.fail(name, str(fault))
            failed.add(name)
    # An output file holds only the successes, so a gap before its last request is a failure.
    tried = journal.replies.keys() | journal.failures.keys()
    missing = set(list(wanted)[:reached]) - tried
    for name in missing:
        journal.fail(name, "The batch's results have no reply to it.")
    notes = [f"Took {counted(len(journal.replies) - before, 'new answer')} from the batch."]
    for names, what in (
        (failed, "failed there"),
        (never_run, "had not run when the batch expired or was cancelled"),
        (missing - never_run, "had no line in the results"),
    ):
        if left := len(names - journal.replies.keys()):
            notes.append(f"{counted(left, 'request')} {what}, and can be asked again.")
    if missing - never_run:
        notes.append("Bring any other output file too, and the provider's error file.")
    if others := sum(bool(line.strip()) for line in content.splitlines()) - len(ours):
        notes.append(f"Passed over {counted(others, 'line')}: damaged, or for other prompts.")
    return notes


def _outcome(record: dict[str, Any]) -> tuple[Any, Any, str]:
    """A line's body, its HTTP status, and its error in lower case, which is "" for a success."""
    response = record["response"] if isinstance(record.get("response"), dict) else {}
    body, status, error = response.get("body"), response.get("status_code"), record.get("error")
    is_good = response and status in (None, 200) and not error
    return body, status, "" if is_good else f"{error} {body}".casefold()
