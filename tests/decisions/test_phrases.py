"""Users' names in sentences, and the settings that name nothing."""

import pytest

from gai_core import analyse
from gai_core.insights.phrases import contrasted, mention
from gai_core.kinds.conjoint.market import AmongRivals
from gai_core.reports.content.view import View
from tests.exports.studies import sample


@pytest.mark.parametrize("name", ["Sea salt popcorn", "support_4", "$50,000-$75,000", "1.5 kg"])
def test_a_name_that_stands_by_itself_has_no_quotation_marks(name):
    assert mention(name) == name


@pytest.mark.parametrize("name", ["", "None", "Salt and vinegar", "Cheap, fast", "It saves time"])
def test_a_name_that_would_run_into_the_sentence_is_quoted(name):
    assert mention(name) == f'"{name}"'


@pytest.mark.parametrize(
    ("levels", "level", "other", "sides"),
    [
        (("0", "1"), "1", "0", ("having zoom", "not having it")),
        (("No", "Yes"), "No", "Yes", ("not having zoom", "having it")),
        (("0", "1", "2"), "1", "0", ("zoom: 1", "0")),
    ],
)
def test_only_a_yes_and_a_no_are_told_as_having_something(levels, level, other, sides):
    assert contrasted("zoom", levels, level, other) == sides


def test_a_product_to_price_that_is_not_in_the_market_is_named():
    frame, study = sample("coffee_conjoint")
    result = analyse(frame, study.replace(methods=("primary",)))
    for saved, is_named in (("Gone", True), (AmongRivals(View(result)).product, False)):
        own = result.shown_as(result.study.replace(decisions=study.decisions.replace(sweep=saved)))
        assert any("set aside" in each for each in AmongRivals(View(own)).caveats) == is_named
