"""Terms are shown in an analyst's words, while the library keeps its own names."""

import numpy as np
import pandas as pd
import pytest

from gai_core import Study, analyse
from gai_core.reports.display import plain_terms
from gai_core.settings.presentation import Report


def labels(outcome="spend", family="linear", **settings):
    draw = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "spend": draw.normal(size=200),
            "pick": draw.choice(["No", "Yes", "Unsure"], 200),
            "category": draw.choice(["Ale", "Beer"], 200),
            "age": draw.uniform(20, 70, 200),
        }
    )
    result = analyse(frame, Study(outcome=outcome, family=family, **settings))
    found = plain_terms(result)
    assert list(found) == result.terms
    return list(found.values())


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ["Average spend"]),
        (
            {"covariates": ("category", "age"), "logged": ("age",)},
            ["Baseline", "category: Beer", "age (log scale)"],
        ),
        (
            {
                "covariates": ("category", "age"),
                "interactions": (("category", "age"),),
                "report": Report(names={"age": "Baseline"}, levels={"category": {"Beer": "Lager"}}),
            },
            ["Baseline", "category: Lager", "Baseline (2)", "category: Lager × Baseline"],
        ),
    ],
)
def test_labels(settings, expected):
    assert labels(**settings) == expected


def test_each_answer_of_a_category_has_its_own_labels():
    found = labels("pick", "multinomial", covariates=("age",))
    assert len(found) == 4 and {"Baseline (for Yes)", "age (for Yes)"} <= set(found)
