"""A choice conjoint: people pick one of a few products, task after task."""

import pandas as pd

from gai_core.analysis import Result
from gai_core.design.build import Design
from gai_core.design.playback import Playback
from gai_core.design.rows import Rows
from gai_core.insights.checks import Check
from gai_core.kinds.conjoint import hit_rate, market, preferences, rankings, recognition, stages
from gai_core.kinds.conjoint.asking import ChoiceQuestioning
from gai_core.kinds.conjoint.layouts import LAYOUTS
from gai_core.kinds.conjoint.playback import as_given
from gai_core.kinds.conjoint.ratings import AnyConjoint, RatingsConjoint
from gai_core.kinds.kind import RESPONDENT, Kind, Part, Role
from gai_core.kinds.pricing import shape
from gai_core.kinds.pricing.sections import for_offer, price_measures
from gai_core.kinds.question import effects
from gai_core.kinds.question.outcomes import effect_measure
from gai_core.kinds.support import INDIVIDUAL
from gai_core.messages import Remarks
from gai_core.reports.content.view import Measure, View
from gai_core.settings.study import Study

TASK = Role("task", "Task", "The rows of one choice screen share this number.")
_RATINGS = RatingsConjoint()


class Conjoint(AnyConjoint):
    roles = (
        RESPONDENT,
        TASK,
        Role("alternative", "Alternative", "Each option's number or name within its task."),
        Role("would_buy", "Would they buy it", "Dual response: a yes or no after the choice."),
        Role("ai_would_buy", "Would the AI buy it", "The AI's yes or no after its own choice."),
    )
    layouts, questioning = LAYOUTS, ChoiceQuestioning()
    noun = "a conjoint"
    supports = AnyConjoint.supports.union(
        {"outcome_yes", "constants", "none_option", "decisions.unit_cost", "decisions.sweep"},
        {"ranked", "decisions.rule", "decisions.new_product"},
        INDIVIDUAL,
    )

    def variant(self, study: Study) -> Kind:
        return _RATINGS if study.rates_profiles else self

    def about(self, study: Study) -> str:
        return stages.about(study) or super().about(study)

    def implies(self, design: Design, study: Study) -> str:
        return (stages if rankings.is_staged(study) else recognition).implies(design, study)

    def rows(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> Rows:
        read = rankings.read_rankings if rankings.is_staged(study) else super().rows
        return read(frame, study, remarks)

    def playback(self, frame: pd.DataFrame, study: Study) -> Playback | None:
        return as_given(frame, study) if rankings.is_staged(study) else Playback.of(frame, study)

    def arranged(self, design: Design, rows: Rows, remarks: Remarks) -> Design:
        return stages.in_stages(design, rows) if isinstance(rows, rankings.Rankings) else design

    def checks(self, result: Result) -> list[Check]:
        return [*hit_rate.checks(result), *shape.checks(result)]

    def parts(self, view: View) -> dict[str, Part]:
        found, count = super().parts(view), len(view.attributes)
        if count:
            found["Market simulator"] = Part(
                lambda: [market.products_section(view), market.shares_section(view)],
                ("products", "segment"),
            )
        if view.price:
            found["Price"] = Part(
                lambda: for_offer(market.AmongRivals(view)), ("sweep", "unit_cost", "segment")
            )
        found |= effects.parts(view)
        if count:
            found["Hit rate"] = Part(lambda: hit_rate.sections(view))
        return found

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        doubts, is_set = market.market_doubts(view), bool(view.settings.products)
        return (
            super().measures(view, column)
            | {"shares": Measure("Share", market.shares, doubts, is_main=is_set)}
            | price_measures(market.AmongRivals, view, column)
            | effect_measure(view, column)
            | preferences.measure(view)
        )
