"""Van Westendorp's price meter: each person names four prices, from too cheap to too expensive."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gai_core.analysis import Result, options_of
from gai_core.design.answers import Answers
from gai_core.design.build import Design
from gai_core.design.playback import Playback
from gai_core.design.rows import Rows
from gai_core.engine.families import LINEAR
from gai_core.errors import InputError
from gai_core.insights.findings import Finding
from gai_core.kinds import item_sections
from gai_core.kinds.clues import Clues
from gai_core.kinds.items.estimator import AveragesEstimator
from gai_core.kinds.kind import RESPONDENT, Kind, Part, Role
from gai_core.kinds.van_westendorp import recognition, sections
from gai_core.kinds.van_westendorp.asking import PriceMeterQuestioning
from gai_core.kinds.van_westendorp.design import (
    PriceMeterDesign,
    price_meter_design,
    rows_in_order,
)
from gai_core.kinds.van_westendorp.layout import PriceQuestions
from gai_core.kinds.van_westendorp.result import PriceMeterResult
from gai_core.kinds.van_westendorp.wording import QUESTIONS
from gai_core.messages import Remarks
from gai_core.reports.answers import quartiles
from gai_core.reports.charts import Chart, IntervalChart
from gai_core.reports.content.view import Measure, View
from gai_core.settings.study import Study


class VanWestendorp(Kind):
    name = "van_westendorp"
    label = "Four prices, from too cheap to too expensive (Van Westendorp)"
    title = "Van Westendorp study"
    sample = "simulated_kettle_prices"
    families = (LINEAR,)
    roles = (RESPONDENT, Role("item", "Price question", "Which of the four prices each row holds."))
    noun = "a Van Westendorp study"
    stacking, questioning = PriceQuestions(), PriceMeterQuestioning()

    def recognise(self, clues: Clues) -> dict[str, Any] | None:
        return recognition.recognise(clues)

    def doubt(self, clues: Clues, fields: Mapping[str, Any]) -> str:
        return recognition.doubt(clues.frame, fields.get("item"), fields.get("outcome"))

    def describes(self, study: Study) -> bool:
        """Only by name: its roles are those of any study of items."""
        return False

    def implies(self, design: Design, study: Study) -> str:
        people = design.counts.human_respondents
        assert isinstance(design, PriceMeterDesign)
        first, *_, last = (QUESTIONS[question].lower() for question in design.questions)
        count = "four" if len(design.questions) == len(QUESTIONS) else "three"
        return f"{people:,} people each named {count} prices, from {first} to {last}."

    def effects(self, study: Study) -> tuple[str, ...]:
        return ()

    def settle(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> dict[str, Any]:
        if study.item is None or study.respondent is None:
            raise InputError(
                "A Van Westendorp study needs the respondent, and the column that says which of the "
                "four questions a row answers. With a column for each question, stack them first."
            )
        return {}

    def rows(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> Rows:
        return rows_in_order(frame, study, remarks)

    def answers_chart(self, seen: Playback, answers: Answers) -> Chart:
        return quartiles(seen, answers)

    def arranged(self, design: Design, rows: Rows, remarks: Remarks) -> Design:
        return price_meter_design(design, rows.frame, remarks)

    def result(self, design: Design, study: Study) -> Result:
        assert isinstance(design, PriceMeterDesign)
        return PriceMeterResult(study, design, AveragesEstimator(design.sample, options_of(study)))

    def finding(self, result: Result) -> Finding:
        return item_sections.finding(View(result), sections.range_section)

    def chart(
        self, result: Result, *, baseline: bool = False, truth: Mapping[str, float] | None = None
    ) -> IntervalChart:
        assert isinstance(result, PriceMeterResult)
        true = [(truth or {}).get(name, np.nan) for name in result.crossings]
        title = self.finding(result).title
        return item_sections.methods_chart(View(result), sections.points, title, true)

    def has_money(self, view: View) -> bool:
        return True

    def parts(self, view: View) -> dict[str, Part]:
        both = Part(lambda: [sections.curves_section(view), sections.range_section(view)])
        return {"Price meter": both}

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        return {"outcome": Measure("Price", sections.points, is_smooth=False, is_main=True)}
