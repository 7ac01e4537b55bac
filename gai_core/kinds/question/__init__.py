"""A single question: a rating, a count, a yes or no, or a category, and what explains it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gai_core.design.build import Design
from gai_core.design.features import WIDE
from gai_core.engine.arrays import Integers
from gai_core.engine.families import LINEAR, LOGISTIC, MULTINOMIAL, POISSON, Family
from gai_core.errors import quoted
from gai_core.insights.decisions.profiles import profile_of
from gai_core.interpret import columns
from gai_core.interpret.column_names import id_columns, question_in
from gai_core.kinds.clues import Clues, has_answer
from gai_core.kinds.kind import Kind, Part, Role
from gai_core.kinds.question import outcomes
from gai_core.reports.content.view import Measure, View
from gai_core.settings.study import Study

_FEWEST_PER_LEVEL, _REPEATS = 5, 0.6
_FEW, _ANSWERS_PER_COLUMN = 8, 10


class SingleQuestion(Kind):
    name = "question"
    label = "A single question: a rating, a count, a yes or no, or a category"
    title = "Survey study"
    families: tuple[Family, ...] = (LINEAR, LOGISTIC, POISSON, MULTINOMIAL)
    sample = "simulated_store_visits"
    noun = "a study of one question"
    covariates = Role(
        "covariates",
        "What explains the answer (covariates)",
        "You get an effect for each. Text columns are split into levels for you.",
    )
    supports = frozenset(
        {"top_box", "outcome_yes", "interactions", "decisions.price", "decisions.profile"}
    )

    def recognise(self, clues: Clues) -> dict[str, Any] | None:
        names = [name for name in _explaining(clues) if _can_be_estimated(clues, name)]
        family = "logistic" if clues.roles.get("top_box") else clues.family
        if len(names) > _FEW and clues.roles.get("ai_prediction") and _crowds(clues, names):
            # So many traits are a persona. They can help to predict, but cannot each have an effect.
            persona = (*clues.roles.get("ai_features", ()), *_explaining(clues))
            return {"family": family, "covariates": (), "ai_features": persona}
        return {"family": family, "covariates": tuple(names[:WIDE])}

    def doubt(self, clues: Clues, fields: Mapping[str, Any]) -> str:
        ids = id_columns(clues.frame.columns)
        has_tasks = {"task", "alternative"} <= ids.keys()
        if fields["family"] == "choice" or (
            has_tasks and clues.frame[ids["alternative"]].nunique() > 1
        ):
            return (
                "The table seems to have tasks and alternatives, but its answers do not show one "
                "choice in each task."
            )
        return ""

    def implies(self, design: Design, study: Study) -> str:
        people, answers = design.counts.human_respondents, design.counts.human_answers
        given = design.sample.humans.y
        gave = "each answered" if people == answers else f"gave {answers:,} answers to"
        if study.traits.is_yes_or_no:
            what = f"{given.mean():.0%} count as yes"
        elif design.categories:
            what = f"one of {quoted(design.categories)}"
        else:
            what = f"numbers from {given.min():g} to {given.max():g}, averaging {given.mean():.4g}"
        return f'{people:,} people {gave} "{study.outcome}": {what}.'

    def about(self, study: Study) -> str:
        return study.traits.words.title if len(self.families) > 1 else self.label

    def describes(self, study: Study) -> bool:
        return True

    def parts(self, view: View) -> dict[str, Part]:
        prediction = Part(lambda: [outcomes.prediction_section(view)], ("profile",))
        return {"Predicted outcome": prediction} | self.ratios(view)

    def ratios(self, view: View) -> dict[str, Part]:
        applies = view.result.study.traits.words.ratio and view.features
        return {"Ratios": Part(lambda: [outcomes.ratio_section(view)])} if applies else {}

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        profile = {name: value for name, value in profile_of(view.result).items() if name != column}
        conditions = [f"For this profile ({view.described(profile)})."] if profile else []
        outcome = Measure("Predicted outcome", outcomes.predictions, conditions)
        average = Measure("The answer", outcomes.averages, is_main=True, is_average=True)
        if not view.attributes:
            return {"outcome": average}
        return {"outcome": outcome, "average": average} | outcomes.effect_measure(view, column)


def _explaining(clues: Clues) -> list[str]:
    """In a plain survey the other columns are just other questions, unless they were varied."""
    if clues.has_ai:
        return [name for name in clues.filled if not _is_another_answer(clues, name)]
    if (respondent := clues.roles.get("respondent")) is None or not clues.is_outcome_clear:
        return []
    by_person = clues.frame.groupby(respondent)
    return [name for name in clues.filled if by_person[name].nunique().max() > 1]


def _is_another_answer(clues: Clues, name: str) -> bool:
    """The AI answered it too, or it all but repeats the answer, as one coder's label does."""
    if question_in(name) in {question_in(other) for other in clues.ai_answers} - {()}:
        return True
    table = clues.structure
    if name not in table.names or not 2 <= table.distinct(name) <= WIDE:
        return False
    own, answer = table.codes(name), table.codes(clues.roles["outcome"])
    both = (own >= 0) & (answer >= 0)
    if both.sum() < _ANSWERS_PER_COLUMN * max(table.distinct(name), answer.max() + 1):
        return False
    return max(_told(own[both], answer[both]), _told(answer[both], own[both])) > _REPEATS


def _told(given: Integers, wanted: Integers) -> float:
    """Goodman and Kruskal's tau: the share of one column's variation that the other accounts for."""
    shares = pd.crosstab(given, wanted, normalize=True).to_numpy()
    alone = (shares.sum(axis=0) ** 2).sum()
    return float(((shares**2 / shares.sum(axis=1, keepdims=True)).sum() - alone) / (1 - alone or 1))


def _can_be_estimated(clues: Clues, name: str) -> bool:
    column = clues.frame[name]
    if columns.is_numeric(column):
        return True
    of_humans = column[has_answer(clues.frame[clues.roles["outcome"]])].value_counts()
    return len(of_humans) == column.nunique() and of_humans.min() >= _FEWEST_PER_LEVEL


def _crowds(clues: Clues, names: list[str]) -> bool:
    answers = has_answer(clues.frame[clues.roles["outcome"]]).sum()
    return bool(answers < _ANSWERS_PER_COLUMN * len(names))
