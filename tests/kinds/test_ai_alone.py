"""The AI alone, people and the corrected figure, in one picture."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gai_core import analyse
from gai_core.ai_alone import ai_against_people, fit_to_the_ai
from gai_core.kinds import KINDS
from tests.kinds.samples import small


def series(frame, study):
    chart = ai_against_people(result := analyse(frame, study), fit_to_the_ai(result)).chart
    return {each.name: dict(zip(chart.rows, each.value, strict=True)) for each in chart.series}


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_the_ai_alone_is_the_study_of_its_answers_with_the_same_weights(kind):
    frame, study = small(kind)
    study = study.replace(weights="size")
    found = series(frame, study)
    assert list(found) == ["The AI alone", "People", "Corrected"]
    copied = {study.outcome: frame[study.ai_prediction]}
    copied |= {study.worst: frame[study.ai_worst]} if study.worst else {}
    as_people = series(frame.assign(**copied), study)["People"]
    # A ladder's implied answers, and prices out of order, are worked out for people alone.
    loose = 0.05 * (kind.name in ("gabor_granger", "van_westendorp"))
    assert_allclose(
        [*found["The AI alone"].values()],
        [as_people[row] for row in found["People"]],
        rtol=1e-5 + loose,
        atol=loose,
    )
    assert not np.allclose([*found["The AI alone"].values()], [*found["People"].values()])


def test_an_ai_that_never_wavers_still_has_a_picture():
    frame, study = small(next(kind for kind in KINDS if kind.name == "pricing"))
    said = series(frame.assign(**{study.ai_prediction: 1 * (frame.price < 8)}), study)[
        "The AI alone"
    ]
    assert max(said.values()) > 0.85 and min(said.values()) < 0.15
