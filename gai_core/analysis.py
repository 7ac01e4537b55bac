"""Table + study -> result."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gai_core.ai_use import ai_use, cautions
from gai_core.caching import cached_property
from gai_core.design.build import Counts, Design
from gai_core.engine.arrays import Floats, Integers
from gai_core.engine.fit import Fit
from gai_core.engine.pooled_error import PooledError
from gai_core.engine.split import Options
from gai_core.errors import InputError, listed, quoted
from gai_core.messages import Message, message
from gai_core.methods import METHODS, NO_AI_ONLY_UNITS, TITLES, Estimator, in_order
from gai_core.settings.study import DISPLAY_ONLY, Study


@dataclass(frozen=True, eq=False)
class Result:
    """The estimates of one study on one table. `design` and `estimator` are internal."""

    study: Study
    design: Design = field(repr=False)
    estimator: Estimator = field(repr=False)
    own_warnings: Callable[["Result"], list[Message]] | None = field(
        default=None, repr=False, kw_only=True
    )
    failed_checks: Callable[["Result"], list[Message]] | None = field(
        default=None, repr=False, kw_only=True
    )

    @cached_property
    def settled(self) -> Study:
        """The study with the roles that were found for it, and without what was set aside."""
        shown = {name: getattr(self.study, name) for name in DISPLAY_ONLY}
        return self.design.study.model_copy(update=shown).with_price(self.design.study.price)

    @property
    def methods(self) -> tuple[str, ...]:
        """The study's methods, or by default the valid ones that suit it."""
        if self.study.methods:
            return tuple(dict.fromkeys(self.study.methods))
        sample = self.design.sample
        is_alone = self.study.is_human_only
        usual = (n for n, m in METHODS.items() if (not m.uses_ai if is_alone else m.by_default))
        return tuple(name for name in usual if METHODS[name].is_distinct(sample))

    @property
    def terms(self) -> list[str]:
        return [term.name for term in self.design.terms]

    @property
    def counts(self) -> Counts:
        return self.design.counts

    @property
    def ai_use(self) -> Message | None:
        """How much of the AI's output the safeguard let GAI use, in plain words."""
        return ai_use(self.estimator, self.study)

    @property
    def pooled_error(self) -> PooledError | None:
        """What pooling saves, where findings quote items that are pooled with the AI."""
        return None

    @property
    def notes(self) -> tuple[Message, ...]:
        """What was done to the data, and to the AI's output."""
        used = self.ai_use if any(METHODS[name].learns for name in self.methods) else None
        return (*self.design.notes, used) if used else self.design.notes

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        """The `caveats`, and every check that fails. Some checks refit the learner."""
        return (*self.caveats, *(self.failed_checks(self) if self.failed_checks else ()))

    @cached_property
    def caveats(self) -> tuple[Message, ...]:
        """What bears on trusting the estimates, and why a method has none."""
        found = self.own_warnings(self) if self.own_warnings else []
        found += self.failures(self.methods)
        if "gai" in self.methods:
            found += cautions(self.estimator)
        found += [
            message("method_caution", METHODS[name].caution, method=name)
            for name in in_order(self.methods)
            if METHODS[name].caution and self.fit(name).ok
        ]
        return (*self.design.warnings, *found)

    def failures(self, methods: Iterable[str]) -> list[Message]:
        """Why some of these methods have no estimate."""
        failed: dict[tuple[str, str], list[str]] = {}
        for method in methods:
            is_expected = method in self.methods or not self._lacks_ai(method)
            if is_expected and not self.fit(method).ok:
                failed.setdefault(self._why_none(method), []).append(TITLES[method])
        text = "No estimate from {who}. {why}"
        return [
            message("no_estimate", text, who=listed(names, 8), why=why, advice=advice)
            for (why, advice), names in failed.items()
        ]

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """One row per method and term. A method with no estimate has NaN, and its `reason`."""
        confidence, d = self.study.confidence, len(self.terms)
        fits = [self.fit(method) for method in self.methods]
        low, high = np.hstack([fit.interval(confidence) for fit in fits])
        human_low, human_high = self.fit("primary").interval(confidence)
        with np.errstate(divide="ignore", invalid="ignore"):
            relative_width = (high - low) / np.tile(human_high - human_low, len(fits))
        return pd.DataFrame(
            {
                "method": np.repeat(self.methods, d),
                "term": self.terms * len(fits),
                "estimate": np.concatenate([fit.beta for fit in fits]),
                "std_error": np.concatenate([fit.std_error for fit in fits]),
                "ci_low": low,
                "ci_high": high,
                "p_value": np.concatenate([fit.p_value for fit in fits]),
                "relative_width": relative_width,
                "reason": np.repeat([self.reason(method) for method in self.methods], d),
            }
        )

    @property
    def items(self) -> pd.DataFrame:
        """Each item's figure by each method, in the kinds of study that have items."""
        raise InputError('This study has no items. Name the column that holds them as "item".')

    @property
    def fits_exactly(self) -> bool:
        fit = self.fit("primary")
        return fit.ok and not (fit.std_error > 1e-9 * np.abs(fit.beta)).all()

    def variance_ratio(self, method: str) -> Floats:
        """A method's variance over human-only's (d,), as their intervals show them."""
        return (self.fit(method).std_error / self.fit("primary").std_error) ** 2

    def covariance(self, method: str = "gai") -> pd.DataFrame:
        """With nothing but human answers, GAI is human-only."""
        fit = self.fit("primary" if method == "gai" and self._lacks_ai(method) else method)
        return pd.DataFrame(fit.covariance, index=self.terms, columns=self.terms)

    def fit(self, method: str) -> Fit:
        """Any method's fit as arrays. It is computed once, when first asked for."""
        if method not in METHODS:
            raise InputError(f'There is no method "{method}". Pick from {quoted(METHODS, 10)}.')
        return self.estimator.fit(method)

    def reason(self, method: str) -> str:
        """Why a method has no estimate, or "" if it has one."""
        return " ".join(self._why_none(method)).strip()

    def _why_none(self, method: str) -> tuple[str, str]:
        """The reason, and what the analyst can do about it."""
        fit = self.fit(method)
        if fit.reason == NO_AI_ONLY_UNITS and not self.study.has_ai:
            return "The study has no AI output.", ""
        if fit.reason == NO_AI_ONLY_UNITS:
            return fit.reason, "A backtest can show what the AI would have saved."
        if not fit.culprits:
            return fit.reason, ""
        return (
            f"{fit.reason} The trouble is with {quoted(self.terms[at] for at in fit.culprits)}.",
            "Merge rare levels, drop a covariate, or collect more human answers.",
        )

    def _lacks_ai(self, method: str) -> bool:
        return self.study.is_human_only and METHODS[method].uses_ai

    def within(self, units: Integers) -> "Result | None":
        """The same model on some of the units, if its terms suit any part of the sample."""
        return None

    def shown_as(self, study: Study) -> "Result":
        """The same fits under a study that differs only in methods, confidence or presentation."""
        if not study.fits_like(self.study):
            raise ValueError("These settings need a new analysis.")
        return replace(self, study=study)


def options_of(study: Study) -> Options:
    return Options(
        study.learner, study.labelling, study.folds, study.seed, study.repeats, study.safeguard
    )
