"""What the Decisions page says, and the comparison of groups."""

from functools import cache

import numpy as np
import pytest

from gai_core import InputError, Study, analyse
from gai_core.banner.refits import TOO_FEW
from gai_core.banner.sections import gap_sections
from gai_core.banner.segments import usable_columns
from gai_core.insights.decisions.profiles import attributes_of
from gai_core.kinds import kind_of
from gai_core.reports.content.view import View
from tests.banner.helpers import banner_of, cells, refits
from tests.exports.studies import conjoint, sample

LEVELS = {"brand": ("A", "B", "C"), "pack": ("Box", "Jar")}


@cache
def fitted(price_effect=-0.15):
    frame, study = conjoint(LEVELS, price_effect=price_effect)
    return frame, analyse(frame, study)


def view_of(result, **decisions):
    return View(
        result.shown_as(result.study.replace(decisions=result.study.decisions.replace(**decisions)))
    )


def sections(result, **decisions):
    view = view_of(result, **decisions)
    builders = [part.sections for part in kind_of(view.result.study).parts(view).values()]
    return {section.topic: section for build in builders for section in build()}


@pytest.mark.parametrize(("effect", "why"), [(0, "no clear effect"), (0.1, "more buying")])
def test_a_weak_or_wrong_price_effect_is_explained_and_gives_no_number(effect, why):
    found = sections(fitted(effect)[1])
    for topic in ("Willingness to pay", "Best price for revenue"):
        assert "can't be determined" in found[topic].title
        assert why in found[topic].sentence
        assert not found[topic].headline


def test_a_best_price_at_the_edge_says_that_the_true_one_may_lie_beyond():
    profit = sections(analyse(*sample("detergent_pricing")), unit_cost=11)["Best price for profit"]
    assert profit.title == "Profit is greatest at the highest price tested, 11.99"
    assert "no other price can match 11.99" in profit.sentence
    assert "may lie above 11.99" in profit.alerts[0]


def test_untested_and_stale_products_are_named():
    products = [
        {"name": "Dear", "profile": {"price": 99}},
        {"name": "Old", "profile": {"brand": "Gone"}},
    ]
    first, second = sections(fitted()[1], products=products)["Market shares"].alerts
    assert "Dear has price at 99.00, outside the range tested (10.00 to 22.00)" in first
    assert 'Old was saved with "Gone" for brand' in second


def test_products_with_one_name_are_told_apart_and_one_product_gets_a_rival():
    def labels(*names):
        found = sections(fitted()[1], products=[{"name": name} for name in names])
        return [row.label for row in found["Market shares"].chart.rows]

    assert labels("Ours", "Ours") == ["Ours", "Ours (2)"]
    assert labels("Ours") == ["Ours", "Product B"]


def test_a_study_can_say_that_it_has_no_price():
    frame, result = fitted()
    without = analyse(frame, result.study.with_price(""))
    assert {"Willingness to pay", "Best price for revenue"}.isdisjoint(sections(without))


def test_position_constants_are_no_attribute():
    frame, study = conjoint(LEVELS)
    result = analyse(frame, study.replace(constants=True))
    assert [each.name for each in attributes_of(result)] == ["brand", "pack", "price"]
    twins = [{"name": name, "profile": {"brand": "A", "pack": "Box", "price": 14}} for name in "XY"]
    assert sections(result, products=twins)["Market shares"].chart.series[1].value == pytest.approx(
        [0.5, 0.5]
    )


def test_a_group_gets_the_analysis_of_its_own_rows():
    frame, result = fitted()
    alone = analyse(frame[frame.segment == "Students"], result.study)
    found = refits(frame, result, "segment").results["Students"]
    assert found.fit("primary").beta == pytest.approx(alone.fit("primary").beta)


def test_a_small_group_is_named_and_the_rest_are_compared():
    frame, result = fitted()
    frame = frame.assign(
        segment=frame.segment.mask(frame.index < 18 * 4, "Retired").mask(frame.index >= 18 * 299)
    )
    groups = refits(frame, result, "segment")
    assert (list(groups.results), groups.left_out) == (
        ["Families", "Students"],
        {"Retired": TOO_FEW},
    )
    section = gap_sections(banner_of(frame, result, "segment", compare="effects"))[0]
    assert section.alerts == (
        "6 answers with no segment count in the total alone.",
        f'No figures for segment "Retired". {TOO_FEW}',
    )
    assert section.title == (
        "By segment, the effect (price: 10 more) is higher for Families than for Students"
    )


def test_one_group_left_is_no_finding_of_no_difference():
    frame, study = conjoint(LEVELS)
    frame["segment"] = np.where(frame.index < 5 * 18, "Retired", "Working")
    result = analyse(frame, study)
    section = gap_sections(banner_of(frame, result, "segment"))[0]
    assert section.title == "The segments can't be compared"


def test_every_measure_survives_a_group_that_lacks_a_level():
    frame, study = conjoint(LEVELS)
    frame.loc[(frame.segment == "Students") & (frame.brand == "C"), "brand"] = "B"
    result = analyse(frame, study)
    found = {
        key: cells(banner_of(frame, result, "segment", compare=key))
        for key in kind_of(result.study).measures(View(result), "segment")
    }
    assert len(found) == 7
    # An example product has brand C, so the students' shares would be made up.
    assert np.isnan(found["shares"]).all(axis=0).tolist() == [False, True]
    assert np.isnan(found["part_worths"][:, 1]).sum() == 3


def test_splitting_by_the_only_covariate_compares_averages():
    frame, study = sample("advert_ratings")
    result = analyse(frame, study.replace(covariates=["advert"]))
    for compare in (None, "outcome"):
        found = cells(banner_of(frame, result, "advert", compare=compare), "primary")[0]
        assert found == pytest.approx(frame.groupby("advert").rating.mean().tolist())


@pytest.mark.parametrize(
    ("column", "cause"), [("brand", "differs between"), ("who", "an id"), ("gone", "no column")]
)
def test_a_column_that_makes_no_groups_is_refused_and_not_offered(column, cause):
    frame, result = fitted()
    assert usable_columns(frame, result) == ["segment", "task"]
    with pytest.raises(InputError, match=cause):
        refits(frame, result, column)


@pytest.mark.parametrize(
    "fields", [{"decisions": {"unit_cost": -1}}, {"report": {"accent": "red"}}]
)
def test_bad_presentation_settings_are_refused(fields):
    with pytest.raises(InputError, match="cannot be"):
        Study(family="linear", outcome="y", **fields)
