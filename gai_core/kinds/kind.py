"""What a kind of study owns. A kind overrides only what it does differently."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from gai_core.analysis import Result, options_of
from gai_core.design.answers import Answers
from gai_core.design.build import Design
from gai_core.design.forms import FORMS
from gai_core.design.playback import Playback
from gai_core.design.rows import Rows, read_rows
from gai_core.engine.arrays import Progress
from gai_core.engine.families import Family
from gai_core.errors import counted
from gai_core.insights.checks import Check, run_checks
from gai_core.insights.findings import Finding, lead_method, main_finding
from gai_core.kinds.clues import Clues
from gai_core.kinds.price_sign import price_warnings
from gai_core.kinds.questioning import Questioning
from gai_core.kinds.support import unsupported
from gai_core.messages import Message, Remarks
from gai_core.methods import TITLES, Estimator
from gai_core.reports.answers import answers_chart
from gai_core.reports.charts import Chart, IntervalChart
from gai_core.reports.content.view import Measure, View
from gai_core.reports.document import Section
from gai_core.reports.estimates import estimates_chart
from gai_core.settings.study import Study
from gai_core.tables.layouts.shaped import Layout
from gai_core.tables.layouts.stacking.stacking import Stacking


@dataclass(frozen=True)
class Role:
    """A column that the Model page asks for, by its `Study` field."""

    field: str
    label: str
    help: str


@dataclass(frozen=True)
class Part:
    """A question of the Decisions page. `inputs` names the controls that go above its sections."""

    sections: Callable[[], list[Section]]
    inputs: tuple[str, ...] = ()


RESPONDENT = Role(
    "respondent",
    "Respondent",
    "Needed when people answer more than once, or intervals are too narrow.",
)
TRAITS = Role(
    "covariates",
    "Traits of the respondent (covariates)",
    "They get no effect. They help to predict the answers, and who gave one.",
)


class Kind(ABC):
    """`name` is the kind's value in the settings, and `label` how the Model page offers it.

    `title` is a report's default title, `noun` what a message calls it, and `sample` names one of
    the simulated samples. Of the settings in `support.OPTIONAL`, it takes its `roles` and those
    that it `supports`. `layouts` read its survey tools' exports, and a `stacking` a row per person
    with a column for each item or price.
    """

    name: str
    label: str
    title: str
    noun: str
    sample: str
    families: tuple[Family, ...]
    roles: tuple[Role, ...] = (RESPONDENT,)
    covariates: Role = TRAITS
    supports: frozenset[str] = frozenset()
    layouts: tuple[Layout, ...] = ()
    stacking: Stacking | None = None
    questioning = Questioning()

    def variant(self, study: Study) -> "Kind":
        """The kind as these settings have it, where its roles and figures depend on the family."""
        return self

    def takes(self, setting: str) -> bool:
        return setting in self.supports or any(role.field == setting for role in self.roles)

    @abstractmethod
    def recognise(self, clues: Clues) -> dict[str, Any] | None:
        """Guesses for the study's remaining fields, if the table gives evidence of this kind."""

    def assume(self, clues: Clues) -> dict[str, Any]:
        """The best guesses once the user has said that the study is of this kind."""
        family = clues.family if clues.family in (f.name for f in self.families) else None
        return self.recognise(clues) or {"family": family or self.families[0].name}

    def doubt(self, clues: Clues, fields: Mapping[str, Any]) -> str:
        """Why the user must confirm these guesses, or "" if the evidence is clear."""
        if fields.get("none_option"):
            return (
                'Some tasks have nothing chosen. That was taken to mean "none of these", but they '
                "may have been skipped, or each option may have had a yes or no of its own."
            )
        return ""

    @abstractmethod
    def describes(self, study: Study) -> bool:
        """Whether settings that name no kind, and may be unfinished, are of this one."""

    def about(self, study: Study) -> str:
        """What a report calls the study's design."""
        return self.label

    def family_title(self, family: Family) -> str:
        return family.words.title

    def implies(self, design: Design, study: Study) -> str:
        """What people did, if the roles are right, in a sentence that shows up a wrong guess."""
        people, answers = design.counts.human_respondents, design.counts.human_answers
        return f'{people:,} people gave {counted(answers, "answer")} to "{study.outcome}".'

    def effects(self, study: Study) -> tuple[str, ...]:
        """The columns that the model has terms for."""
        return study.covariates

    def traits(self, study: Study) -> tuple[str, ...]:
        """The covariates that only help to predict."""
        own = (*self.effects(study), study.item)
        return tuple(name for name in study.covariates if name not in own)

    def forms(self, study: Study, column: str, price: str) -> tuple[str, ...]:
        """The ways in which a column can enter, as keys of `FORMS`."""
        return tuple(FORMS) if self.takes("interactions") else ("number", "categorical")

    def settle(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> dict[str, Any]:
        """The roles of this kind's own that the settings leave open, as `Study` fields."""
        return {}

    def rows(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> Rows:
        return read_rows(frame, study, remarks)

    def playback(self, frame: pd.DataFrame, study: Study) -> Playback | None:
        return Playback.of(frame, study)

    def answers_chart(self, seen: Playback, answers: Answers) -> Chart:
        """The humans' answers beside the AI's, before anything is fitted."""
        return answers_chart(seen, answers)

    def arranged(self, design: Design, rows: Rows, remarks: Remarks) -> Design:
        """The shared design under this kind's own model. Its weights and features carry over."""
        return design

    def result(self, design: Design, study: Study) -> Result:
        """With nothing fitted yet."""
        return Result(study, design, Estimator(design.sample, options_of(study)))

    def estimate(self, design: Design, study: Study, progress: Progress) -> Result:
        result = replace(
            self.result(design, study), own_warnings=self.warnings, failed_checks=self.failed_checks
        )
        for method in result.methods:
            result.estimator.fit(method, progress)
        progress(1, "Done")
        return result

    def warnings(self, result: Result) -> list[Message]:
        """What was set aside, and what the estimates suggest is wrong with the model or the data."""
        spare = unsupported(self, result.study, result.design.study.price)
        return [*(each.warning for each in spare), *price_warnings(result)]

    def every_check(self, result: Result) -> tuple[Check, ...]:
        return (*run_checks(result), *self.checks(result))

    def failed_checks(self, result: Result) -> list[Message]:
        return [check.warning for check in self.every_check(result) if not check.passed]

    def quoted_method(self, result: Result) -> str | None:
        return lead_method(result)

    def method_note(self, result: Result) -> list[str]:
        """Sentences do not name their method, so a page or report does so once."""
        method = self.quoted_method(result)
        if method is None or (method == "primary" and result.study.is_human_only):
            return []
        return [f"Method quoted in the findings: {TITLES[method]}."]

    def finding(self, result: Result) -> Finding:
        """What Results leads with. `result` is under its display names."""
        return main_finding(result)

    def chart(
        self, result: Result, *, baseline: bool = False, truth: Mapping[str, float] | None = None
    ) -> IntervalChart:
        """The methods side by side, under that finding."""
        return estimates_chart(result, baseline=baseline, truth=truth)

    def has_money(self, view: View) -> bool:
        """Whether any figure is an amount, and so takes a currency sign."""
        return view.price is not None

    def checks(self, result: Result) -> list[Check]:
        """Checks of this kind's own, beside those that every study gets."""
        return []

    @abstractmethod
    def parts(self, view: View) -> dict[str, Part]:
        """The decision sections, by the names under which the page offers them."""

    @abstractmethod
    def measures(self, view: View, column: str) -> dict[str, Measure]:
        """What can be given by the column's segments. The setting `split` alone takes the first."""
