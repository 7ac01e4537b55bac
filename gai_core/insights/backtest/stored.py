"""A finished backtest as plain data: a line of JSON, then its fits as little-endian doubles."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict

import numpy as np
from pydantic import TypeAdapter

from gai_core.analysis import Result
from gai_core.engine.fit import Fit
from gai_core.errors import InputError
from gai_core.files.source import SourceFile
from gai_core.insights.backtest.run import Backtest
from gai_core.insights.backtest.setup import Setup
from gai_core.insights.backtest.trials import NAMES
from gai_core.settings.study import Study

NAME = "backtest"
"""Its name among a project's attachments."""
_VERSION = 1

Sources = Iterable[SourceFile | None]
"""The data file, the AI's file and the embeddings."""


def to_bytes(found: Backtest, sources: Sources) -> bytes:
    about = {
        "version": _VERSION,
        "files": _digests(sources),
        "study": found.study.to_json(),
        "setup": asdict(found.setup),
        "people": found.people,
        "answers": found.answers,
        "methods": found.methods,
        "terms": [term.name for term in found.terms],
        "reference": [found.reference.beta, found.reference.covariance, found.reference.df],
        "cautions": found.cautions,
    }
    line = json.dumps(about, default=lambda array: array.tolist())
    return line.encode() + b"\n" + found.fits.astype("<f8").tobytes()


def from_bytes(content: bytes, result: Result, sources: Sources) -> Backtest | None:
    """None if it is the backtest of other data or another model. Damage raises `InputError`."""
    study, terms = result.study, result.design.terms
    line, _, numbers = content.partition(b"\n")
    try:
        about = json.loads(line)
        if about["version"] != _VERSION:
            raise ValueError
        saved = Study.from_json(about["study"])
        if study.item is None:
            # Without items, another price matters only if it changes the fit, as compared below.
            saved = saved.with_price(study.decisions.price)
        if about["files"] != _digests(sources) or not study.fits_like(saved):
            return None
        setup = TypeAdapter(Setup).validate_python(about["setup"])
        if about["terms"] != [term.name for term in terms]:
            raise ValueError
        methods, d = tuple(about["methods"]), len(terms)
        if not (numbers and {"primary", "gai"} <= set(methods) <= set(NAMES)):
            raise ValueError
        beta, covariance, df = about["reference"]
        if not np.allclose(beta, result.fit("primary").beta, rtol=1e-4):
            return None
        return Backtest(
            study,
            setup,
            int(about["people"]),
            int(about["answers"]),
            methods,
            terms,
            Fit(
                np.array(beta, float).reshape(d), np.array(covariance, float).reshape(d, d), int(df)
            ),
            np.frombuffer(numbers, "<f8").reshape(
                len(setup.sizes), setup.trials, len(methods), 3, d
            ),
            tuple(map(str, about["cautions"])),
            pools=result.estimator.pools,
        )
    except (InputError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "The saved backtest is damaged, or comes from another release of GAI Workbench. Run it again."
        ) from None


def _digests(sources: Sources) -> list[str | None]:
    return [hashlib.sha256(file.content).hexdigest() if file else None for file in sources]
