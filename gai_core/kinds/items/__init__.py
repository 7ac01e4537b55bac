"""Many items: a product line, a concept test or a grid of questions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gai_core.analysis import Result, options_of
from gai_core.design.build import Design
from gai_core.design.rows import Rows
from gai_core.engine.families import LINEAR, LOGISTIC, POISSON
from gai_core.errors import InputError, counted
from gai_core.insights.checks import Check
from gai_core.insights.findings import Finding
from gai_core.kinds import item_sections
from gai_core.kinds.clues import Clues
from gai_core.kinds.items import products, ranking, recognition
from gai_core.kinds.items.asking import ItemQuestioning
from gai_core.kinds.items.curves import PRICE_FORMS
from gai_core.kinds.items.design import ItemDesign, item_design, price_of_items, within_items
from gai_core.kinds.items.estimator import ItemEstimator, item_model
from gai_core.kinds.items.layout import Grid
from gai_core.kinds.items.result import ItemsResult
from gai_core.kinds.kind import RESPONDENT, Kind, Part, Role
from gai_core.messages import Remarks
from gai_core.reports.charts import IntervalChart
from gai_core.reports.content.view import Measure, View
from gai_core.settings.study import Study


class ManyItems(Kind):
    name = "items"
    label = "Many items: a product line, a concept test or a grid of questions"
    title = "Study of many items"
    sample = "simulated_snack_line"
    families = (LINEAR, LOGISTIC, POISSON)
    roles = (
        RESPONDENT,
        Role("item", "Item", "The product, concept or question that each row is about."),
    )
    noun = "a study of many items"
    covariates = Role(
        "covariates",
        "Price, and traits of the respondent (covariates)",
        "With a yes or no, a price gives each product a demand curve. Traits only help to predict.",
    )
    supports = frozenset(
        {"top_box", "outcome_yes", "decisions.price", "decisions.unit_cost", "decisions.item"}
    )
    stacking, questioning = Grid(), ItemQuestioning()

    def recognise(self, clues: Clues) -> dict[str, Any] | None:
        item = clues.roles.get("item") or recognition.item_column(clues)
        fits = clues.family in (family.name for family in self.families)
        return recognition.fields(clues, item) if item and fits else None

    def assume(self, clues: Clues) -> dict[str, Any]:
        item = (
            clues.roles.get("item")
            or recognition.item_column(clues)
            or recognition.likeliest_item(clues)
        )
        return recognition.fields(clues, item) | {"family": super().assume(clues)["family"]}

    def describes(self, study: Study) -> bool:
        return study.item is not None and not study.traits.in_tasks

    def implies(self, design: Design, study: Study) -> str:
        people, answers = design.counts.human_respondents, design.counts.human_answers
        return (
            f'{people:,} people answered "{study.outcome}" for {counted(len(design.terms), "item")}, '
            f"with about {answers / len(design.terms):,.0f} answers for each."
        )

    def effects(self, study: Study) -> tuple[str, ...]:
        return ()

    def traits(self, study: Study) -> tuple[str, ...]:
        return tuple(name for name in super().traits(study) if name != price_of_items(study))

    def forms(self, study: Study, column: str, price: str) -> tuple[str, ...]:
        is_price = column == price_of_items(study.with_price(price))
        return PRICE_FORMS if is_price else super().forms(study, column, price)

    def settle(self, frame: pd.DataFrame, study: Study, remarks: Remarks) -> dict[str, Any]:
        if study.item is None:
            raise InputError(
                "Pick the column that names each row's item: a product, concept or question."
            )
        return {}

    def arranged(self, design: Design, rows: Rows, remarks: Remarks) -> Design:
        return item_design(design, rows.frame, remarks)

    def result(self, design: Design, study: Study) -> Result:
        assert isinstance(design, ItemDesign)
        estimator = ItemEstimator(design.sample, options_of(study))
        estimator.unrated = design.unrated
        return ItemsResult(study, design, estimator)

    def quoted_method(self, result: Result) -> str | None:
        return ranking.items_of(View(result)).lead

    def finding(self, result: Result) -> Finding:
        return item_sections.finding(View(result), ranking.section)

    def chart(
        self, result: Result, *, baseline: bool = False, truth: Mapping[str, float] | None = None
    ) -> IntervalChart:
        own = ranking.items_of(View(result))
        terms = (*own.design.terms, *own.design.unrated_terms)
        true = [(truth or {}).get(term.name, np.nan) for term in terms]
        view, title = View(result, only=(own.lead,)), self.finding(result).title
        return item_sections.methods_chart(view, ranking.figures, title, true)

    def has_money(self, view: View) -> bool:
        return ranking.items_of(view).design.price is not None

    def checks(self, result: Result) -> list[Check]:
        return products.checks(result)

    def parts(self, view: View) -> dict[str, Part]:
        design = ranking.items_of(view).design
        found = {"Ranking": Part(lambda: [ranking.section(view)])}
        if (
            design.prices is not None
            and within_items(design.prices, item_model(design.sample).item)[2].any()
        ):
            found["Every product"] = Part(lambda: [products.every_product(view)])
            found["One product"] = Part(lambda: products.one_product(view), ("item", "unit_cost"))
        return found

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        return {"outcome": Measure("The answer", ranking.figures, is_main=True, is_average=True)}
