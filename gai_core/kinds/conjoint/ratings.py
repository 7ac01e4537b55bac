"""A ratings conjoint: people rate one product after another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gai_core.design.build import Design
from gai_core.design.interactions import is_per_person
from gai_core.design.rows import Rows
from gai_core.engine.families import CHOICE, LINEAR, Family
from gai_core.errors import InputError, counted, quoted
from gai_core.interpret import columns
from gai_core.kinds.clues import Clues
from gai_core.kinds.conjoint import market, predicted, preferences, recognition, willingness
from gai_core.kinds.kind import Kind, Part, Role
from gai_core.kinds.question import effects
from gai_core.kinds.question.outcomes import effect_measure
from gai_core.kinds.questioning import Questioning
from gai_core.messages import Remarks
from gai_core.reports.content.view import Measure, View
from gai_core.settings.study import Study


class AnyConjoint(Kind):
    """What choices and ratings share: the attributes, and what each is worth."""

    name = "conjoint"
    label = "Conjoint: choices among products, or ratings of them"
    title = "Conjoint study"
    families = (CHOICE, LINEAR)
    sample = "simulated_coffee_conjoint"
    covariates = Role(
        "covariates",
        "Attributes (covariates)",
        "You get part-worths for each. Text columns are split into levels for you.",
    )
    supports = frozenset(
        {"interactions", "decisions.price", "decisions.products"}
        | {"decisions.part_worths", "decisions.profile"}
    )

    def recognise(self, clues: Clues) -> dict[str, Any] | None:
        return recognition.recognise(clues)

    def doubt(self, clues: Clues, fields: Mapping[str, Any]) -> str:
        return recognition.doubt(clues, fields) or super().doubt(clues, fields)

    def assume(self, clues: Clues) -> dict[str, Any]:
        return recognition.assume(clues)

    def describes(self, study: Study) -> bool:
        """Ratings must name their kind, since a single question has the same roles."""
        return study.traits.in_tasks

    def about(self, study: Study) -> str:
        return self.family_title(study.traits)

    def family_title(self, family: Family) -> str:
        return "Ratings of products (conjoint)" if family is LINEAR else family.words.title

    def parts(self, view: View) -> dict[str, Part]:
        found, count = {}, len(view.attributes)
        if count > 1:
            found["Importance"] = Part(lambda: [preferences.importance_section(view)], ("segment",))
        if count:
            found["Part-worths"] = Part(
                lambda: [preferences.part_worth_section(view)], ("part_worths", "segment")
            )
        if view.price and count > 1:
            found["Willingness to pay"] = Part(
                lambda: [willingness.willingness_section(view)], ("segment",)
            )
        return found

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        found = {}
        if sum(each.name != column for each in view.attributes) > 1:
            found["importance"] = Measure("Importance", preferences.importances, is_main=True)
            if view.price and view.price.name != column:
                found["willingness_to_pay"] = Measure("Willingness to pay", willingness.willingness)
        return found


class RatingQuestioning(Questioning):
    def draft(self, frame: pd.DataFrame, study: Study) -> str:
        labels = study.asking.labels if study.asking else {}
        lines = [
            f"{labels.get(name, name).replace('{', '{{').replace('}', '}}')}: {{{name}}}\n"
            for name in study.covariates
        ]
        given = pd.Series(columns.numbers_or_blank(frame[study.outcome])).dropna()
        scale = f", from {given.min():g} to {given.max():g}" if given.nunique() > 1 else ""
        return f"{''.join(lines)}How would you rate this product{scale}?"


class RatingsConjoint(AnyConjoint):
    noun = "a ratings conjoint"
    questioning = RatingQuestioning()

    def implies(self, design: Design, study: Study) -> str:
        """`30 people each rated 12 products, from 1 to 7.`"""
        humans = design.sample.humans
        counts = np.unique(humans.respondent, return_counts=True)[1]
        fewest = f"{counts.min():,} to " if counts.min() < counts.max() else ""
        return (
            f"{len(counts):,} people each rated {fewest}{counted(int(counts.max()), 'product')}, "
            f"from {humans.y.min():g} to {humans.y.max():g}."
        )

    def rows(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> Rows:
        if not study.covariates:
            raise InputError(
                "A ratings conjoint needs at least one attribute. Pick the attribute columns."
            )
        return super().rows(frame, study, remarks)

    def arranged(self, design: Design, rows: Rows, remarks: Remarks) -> Design:
        study, counts = design.study, design.counts
        if len(np.unique(design.sample.humans.y)) == 2:
            remarks.warn(
                "two_ratings",
                'The ratings in "{column}" take only two values, as choices or a yes or no do.',
                column=study.outcome,
                advice='If people chose among products, pick that kind of answer (the family "choice").',
            )
        if study.respondent and counts.human_answers > counts.human_respondents:
            fixed = [n for n in study.covariates if is_per_person(rows.frame, n, study.respondent)]
            if fixed:
                remarks.warn(
                    "attribute_of_the_person",
                    "Nobody rated products that differed in {columns}, so those part-worths "
                    "compare people and not products.",
                    columns=quoted(fixed),
                    advice="If it describes the person, take it out of the attributes, and use it "
                    "in an interaction or to compare groups.",
                )
        return design

    def parts(self, view: View) -> dict[str, Part]:
        simulator = Part(
            lambda: [market.products_section(view), predicted.section(view)],
            ("products", "segment"),
        )
        return super().parts(view) | {"Simulator": simulator} | effects.parts(view)

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        doubts, is_set = market.market_doubts(view), bool(view.settings.products)
        return (
            super().measures(view, column)
            | {"outcome": Measure(predicted.NAME, predicted.ratings, doubts, is_main=is_set)}
            | effect_measure(view, column)
            | preferences.measure(view)
        )
