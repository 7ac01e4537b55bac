"""MaxDiff: people pick the best and the worst of a few items, task after task."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.design.build import Design
from gai_core.design.playback import Playback
from gai_core.design.rows import Rows
from gai_core.engine.families import CHOICE
from gai_core.insights.findings import Finding
from gai_core.kinds import item_sections
from gai_core.kinds.clues import Clues
from gai_core.kinds.kind import RESPONDENT, Kind, Part, Role
from gai_core.kinds.maxdiff import recognition, sections
from gai_core.kinds.maxdiff.asking import BestWorstQuestioning
from gai_core.kinds.maxdiff.design import picks_as_rows, tasks_in, tasks_of, with_worst_turned
from gai_core.kinds.maxdiff.layouts import LAYOUT
from gai_core.kinds.maxdiff.picks import pick_roles, read_picks
from gai_core.kinds.maxdiff.scores import ScoredResult, scores_at
from gai_core.kinds.support import INDIVIDUAL
from gai_core.messages import Remarks
from gai_core.reports.charts import IntervalChart
from gai_core.reports.content.view import Measure, View
from gai_core.settings.study import Study


class MaxDiff(Kind):
    name = "maxdiff"
    label = "Best and worst of a few items (MaxDiff)"
    title = "MaxDiff study"
    families = (CHOICE,)
    sample = "simulated_app_maxdiff"
    layouts, questioning = (LAYOUT,), BestWorstQuestioning()
    noun = "a MaxDiff"
    supports = INDIVIDUAL | {"outcome_yes", "decisions.reach", "decisions.profile"}
    roles = (
        RESPONDENT,
        Role("task", "Task", "The items shown together share this number."),
        Role("item", "Item", "The name or number of each item shown."),
        Role("worst", "Worst pick", "The human answer above is the best pick."),
        Role("ai_worst", "The AI's worst pick", "The AI's answer above is its best pick."),
    )

    def recognise(self, clues: Clues) -> dict[str, Any] | None:
        return recognition.recognise(clues)

    def assume(self, clues: Clues) -> dict[str, Any]:
        return recognition.assume(clues)

    def describes(self, study: Study) -> bool:
        return study.worst is not None or (study.traits.in_tasks and study.item is not None)

    def implies(self, design: Design, study: Study) -> str:
        tasks = tasks_of(design)
        shown = "{} to {}".format(*tasks.sizes) if np.ptp(tasks.sizes) else str(tasks.sizes[0])
        picks = "the best and the worst" if tasks.has_worst else "the best"
        who = f"{design.counts.human_respondents:,} people" if study.respondent else "People"
        return (
            f"{who} picked {picks} of {shown} items in {tasks.count:,} tasks, among "
            f'{len(design.attributes[0].levels)} items in all. "{tasks.favourite}" was most often the best.'
        )

    def effects(self, study: Study) -> tuple[str, ...]:
        return (study.item,) if study.item else ()

    def settle(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> dict[str, Any]:
        return pick_roles(frame, study, remarks)

    def rows(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> Rows:
        return picks_as_rows(frame, study, remarks)

    def playback(self, frame: pd.DataFrame, study: Study) -> Playback:
        units = tasks_in(frame, study, Remarks())
        best, *worst = read_picks(frame, study, units, Remarks())
        return Playback(frame, study, units, best, worst[0] if worst else None)

    def arranged(self, design: Design, rows: Rows, remarks: Remarks) -> Design:
        return with_worst_turned(design)

    def result(self, design: Design, study: Study) -> Result:
        return ScoredResult(study, design, super().result(design, study).estimator)

    def finding(self, result: Result) -> Finding:
        return item_sections.finding(View(result), sections.scores_section)

    def chart(
        self, result: Result, *, baseline: bool = False, truth: Mapping[str, float] | None = None
    ) -> IntervalChart:
        terms, title = result.design.terms, self.finding(result).title
        true = scores_at(terms, np.array([(truth or {}).get(term.name, np.nan) for term in terms]))
        return item_sections.methods_chart(View(result), sections.figures, title, true.tolist())

    def parts(self, view: View) -> dict[str, Part]:
        return {
            "Scores": Part(lambda: [sections.scores_section(view)]),
            "Counts": Part(lambda: [sections.counts_section(view)]),
        }

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        return {"shares": Measure("Market score", sections.group_figures, is_main=True)}
