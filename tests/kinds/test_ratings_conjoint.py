"""A conjoint whose products are rated, on simulated data."""

import json
import re
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from gai_core import InputError, Study, analyse, backtest
from gai_core.asking.derived import Rows
from gai_core.asking.people import with_people
from gai_core.asking.question import settled
from gai_core.assembly import Evidence, assemble
from gai_core.kinds import kind_of
from gai_core.kinds.conjoint import predicted, preferences, willingness
from gai_core.reports.content.view import View
from tests.analysis.test_guesses import trips
from tests.app.test_model_page import opened, text
from tests.asking.mock import prompt_of, serving
from tests.asking.studies import asked
from tests.banner.helpers import banner_of, cells, refits

STUDY = Study(
    kind="conjoint",
    family="linear",
    outcome="rating",
    covariates=("flavour", "size", "price"),
    respondent="respondent",
    ai_prediction="ai_rating",
    methods=("primary", "ppi", "gai"),
)
PRODUCTS = [
    {"name": "Ours", "profile": {"flavour": "mint", "size": "large", "price": 2}},
    {"name": "Theirs", "profile": {"flavour": "lime", "size": "small", "price": 3}},
]
OF_CHOICES = re.compile(r"(?i)\b(cho(ice|ose|sen)\w*|odds|hit rate|buying|demand)\b")


def rated(humans=50, others=150, seed=0):
    """Each person rates 8 of 18 products. Mint adds 8 points, and a unit of price takes 4."""
    rng, people = np.random.default_rng(seed), humans + others
    products = product(("lime", "mint", "plum"), ("large", "small"), (2.0, 3.0, 4.0))
    shown = rng.random((people, 18)).argsort(axis=1)[:, :8].ravel()
    frame = pd.DataFrame(products, columns=STUDY.covariates).iloc[shown].reset_index(drop=True)
    who = np.repeat(np.arange(people), 8)
    level, taste = rng.normal(0, [[8], [4]], (2, people))[:, who]
    mint, small = frame.flavour == "mint", frame["size"] == "small"
    rating = 60 + level + (8 + taste) * mint - 5 * small - 4 * frame.price
    rating += rng.normal(0, 6, len(who))
    return frame.assign(
        respondent=who,
        segment=np.where(who % 2, "young", "old"),
        rating=rating.round().where(who < humans),
        ai_rating=(20 + 0.7 * rating + 3 * small + rng.normal(0, 3, len(who))).round(),
    )


FRAME = rated()
HUMANS = FRAME.dropna()


def run(frame=FRAME, **changes):
    return analyse(frame, STUDY.replace(**{"decisions": {"products": PRODUCTS}} | changes))


plain = cache(run)


def peer(formula="flavour + size + price"):
    groups = {"groups": HUMANS.respondent}
    return smf.ols(f"rating ~ {formula}", HUMANS).fit(cov_type="cluster", cov_kwds=groups)


def ends(figures, method="gai"):
    found = figures.by_method[method]
    return np.array([found.value, found.low, found.high])


def test_it_is_least_squares_with_clustered_errors():
    own, other = plain().fit("primary"), peer()
    assert_allclose(own.beta, other.params, rtol=1e-8)
    # The two correct for a small sample in different ways.
    assert_allclose(np.sqrt(own.covariance.diagonal()), other.bse, rtol=0.03)
    assert (plain().variance_ratio("gai") < 0.8).all() and plain().fit("ppi").ok
    expected = other.predict(pd.DataFrame([each["profile"] for each in PRODUCTS]))
    assert_allclose(ends(predicted.ratings(View(plain())), "primary")[0], expected)


def test_settings_that_name_no_kind_stay_a_single_question():
    single = run(kind=None, decisions={})
    assert single.settled.kind == "question" and View(single).price is None
    assert_allclose(single.fit("gai").beta, plain().fit("gai").beta)


def test_willingness_to_pay_is_where_a_test_of_the_ratio_just_rejects():
    fit, found = plain().fit("primary"), willingness.willingness(View(plain()))

    def beyond(amount):
        contrast = np.array([0, 1, 0, 0, amount])
        error = np.sqrt(contrast @ fit.covariance @ contrast)
        return abs(contrast @ fit.beta) / error - fit.quantile(0.95)

    worth = -peer().params["flavour[T.mint]"] / peer().params["price"]
    expected = worth, brentq(beyond, -50, worth), brentq(beyond, worth, 50)
    assert_allclose(ends(found, "primary")[:, 1], expected)


def test_the_units_of_the_scale_change_only_the_ratings():
    tenth = FRAME.assign(rating=1 + FRAME.rating / 10, ai_rating=1 + FRAME.ai_rating / 10)
    one, other = View(plain()), View(run(tenth))
    for work in (preferences.importances, willingness.willingness):
        assert_allclose(ends(work(one)), ends(work(other)), rtol=1e-4)
    assert_allclose(1 + ends(predicted.ratings(one)) / 10, ends(predicted.ratings(other)), 1e-5)


def test_a_leader_is_named_only_if_it_is_clear():
    assert predicted.section(View(plain())).title.startswith("Ours is rated highest")
    plum = {"name": "Plum", "profile": PRODUCTS[1]["profile"] | {"flavour": "plum"}}
    for rival in (plum, PRODUCTS[1]):
        tied = run(decisions={"products": [PRODUCTS[1], rival]})
        assert "no clear lead" in predicted.section(View(tied)).title


def test_a_rating_beyond_those_given_is_flagged():
    dear = {"name": "Dear", "profile": {"price": 40}}
    caveats = predicted.section(View(run(decisions={"products": [PRODUCTS[0], dear]}))).caveats
    assert [each.split()[0] for each in caveats if "ratings that people gave" in each] == ["Dear"]


def test_a_trait_in_an_interaction_is_no_attribute():
    result = run(interactions=[("price", "segment")])
    other = peer("flavour + size + price * segment")
    assert_allclose(np.sort(result.fit("primary").beta), np.sort(other.params))
    assert [each.name for each in View(result).attributes] == list(STUDY.covariates)
    profiles = pd.DataFrame([each["profile"] for each in PRODUCTS])
    old, young = (other.predict(profiles.assign(segment=each)) for each in ("old", "young"))
    assert_allclose(ends(predicted.ratings(View(result)), "primary")[0], (old + young) / 2)
    assert_allclose(ends(predicted.ratings(View(result), {"segment": "old"}), "primary")[0], old)
    with pytest.raises(InputError, match="not among the covariates"):
        run(covariates=("flavour", "price"), interactions=[("price", "size")])


def test_segments_count_by_their_size_in_a_predicted_rating():
    frame = FRAME.assign(segment=np.where(FRAME.respondent % 5, "young", "old"))
    view = View(run(frame, interactions=[("price", "segment")]))
    old, young = (ends(predicted.ratings(view, {"segment": s}))[0] for s in ("old", "young"))
    assert_allclose(ends(predicted.ratings(view))[0], 0.2 * old + 0.8 * young)


def test_an_attribute_is_averaged_over_its_partners_levels():
    found = willingness.willingness(View(run(interactions=[("flavour", "size")])))
    beta = peer("flavour * size + price").params
    gain = beta["flavour[T.mint]"] + beta["flavour[T.mint]:size[T.small]"] / 2
    assert ends(found, "primary")[0, 1] == pytest.approx(-gain / beta["price"])


def test_a_weight_of_two_is_a_repeated_person():
    again = FRAME[FRAME.segment == "old"].assign(respondent=lambda f: f.respondent + 1000)
    exact = {"learner": "as_is", "safeguard": False, "interactions": [("price", "segment")]}
    weighted = run(FRAME.assign(w=1 + (FRAME.segment == "old")), weights="w", **exact)
    twice = run(pd.concat([FRAME, again], ignore_index=True), **exact)
    for work in (predicted.ratings, willingness.willingness):
        assert_allclose(ends(work(View(weighted)))[0], ends(work(View(twice)))[0], rtol=1e-5)


@pytest.mark.parametrize(
    "change",
    [{"constants": True}, {"none_option": True}, {"top_box": "60"}, {"outcome_yes": "60"}]
    + [{role: "segment"} for role in ("item", "worst", "ai_worst")],
    ids=str,
)
def test_another_model_is_refused_by_name(change):
    with pytest.raises(InputError, match=f'"{next(iter(change))}" cannot be used: a ratings'):
        run(**change)


def test_what_has_nothing_to_apply_to_is_set_aside_by_name():
    result = run(task="segment", alternative="segment", decisions={"unit_cost": 1, "sweep": "A"})
    assert_allclose(result.fit("gai").beta, plain().fit("gai").beta)
    for name in ("task", "alternative", "decisions.unit_cost", "decisions.sweep"):
        assert any(f'"{name}" was set aside' in each for each in result.caveats)


def test_roles_that_are_likely_wrong_are_pointed_out():
    def codes(result):
        return {each.code for each in result.design.warnings}

    assert not codes(plain())
    assert codes(run(covariates=("price", "segment"))) == {"attribute_of_the_person"}
    ticks = HUMANS.assign(rating=1 * (HUMANS.rating > 50))
    assert codes(run(ticks, ai_prediction=None, methods=())) == {"two_ratings"}
    with pytest.raises(InputError, match="at least one attribute"):
        run(covariates=())


def test_a_group_is_the_study_on_its_own_rows():
    groups, kind = refits(FRAME, plain(), "segment"), kind_of(STUDY)
    alone = run(FRAME[FRAME.segment == "old"])
    assert_allclose(groups.results["old"].fit("primary").beta, alone.fit("primary").beta)
    measures = kind.measures(View(plain()), "segment")
    assert list(measures) == [
        "importance",
        "willingness_to_pay",
        "outcome",
        "effects",
        "part_worths",
    ]
    for key in measures:
        assert np.isfinite(cells(banner_of(FRAME, plain(), "segment", compare=key))).all(), key


def test_a_report_never_speaks_of_choices():
    result = run(interactions=[("price", "segment")], decisions={"split": "segment"})
    report = assemble(Evidence.gather(result, FRAME))
    told = (report.study, report.estimates, *report.decisions, *report.labels_saved)
    assert report.study.title == "50 people gave 400 ratings, and an AI gave 1,200 more"
    assert not OF_CHOICES.findall(str([told, report.method, report.warnings, report.checks]))


def test_it_can_be_backtested():
    found = backtest(rated(100, 0), STUDY, sizes=[30], trials=20, workers=1)
    assert len(found.summary) and {"primary", "gai"} <= set(found.methods)


def test_the_ai_is_shown_each_product_and_the_scale():
    frame = rated(12, 0).drop(columns="ai_rating")
    frame["rating"] = pd.qcut(frame.rating, 7, labels=False) + 1
    study = STUDY.replace(ai_prediction=None, methods=(), asking={"persona": ["segment"]})
    rows = Rows.of(frame, study, pd.DataFrame({"respondent": [90], "segment": ["old"]}))

    def answer(body):
        said = "7" if "flavour: mint" in prompt_of(body) else "2"
        return json.dumps({"answer": said, "confidence": 0.5})

    with serving(answer) as server:
        filled = asked(server, rows.frame, study)[1]
    wording = r"flavour: \w+\nsize: \w+\nprice: \d\nHow would you rate this product, from 1 to 7\?"
    assert all(re.search(wording, each) and '"6", "7"' in each for each in server.prompts)
    assert len(rows.frame) == 13 * 8
    said = filled.columns.iloc[:, 0].astype(float)
    assert_allclose(said, np.where(rows.frame.flavour == "mint", 7, 2))


def test_a_column_of_comments_does_not_turn_ratings_into_coding():
    frame = FRAME.assign(comment=[f"I thought it was number {n}" for n in range(len(FRAME))])
    asking = settled(frame, STUDY, {"flavour": "Taste"})
    assert asking.mode == "respond" and asking.question.startswith("Taste: {flavour}")


@pytest.mark.parametrize("respondent", ["respondent", None])
def test_people_on_a_list_are_dealt_whole_profiles(respondent):
    # Each person saw one size, and the list's own "size" is no attribute.
    frame = FRAME.assign(size=np.where(FRAME.respondent % 3, "large", "small"))
    study = STUDY.replace(respondent=respondent, asking={"persona": ["segment"]})
    added = with_people(frame, study, pd.DataFrame({"segment": ["old", "young"], "size": "XL"}))[0]
    assert len(added) == (16 if respondent else 2)
    assert len(added.merge(frame[list(STUDY.covariates)].drop_duplicates())) == len(added)


def test_the_model_page_goes_from_choices_to_ratings_and_back():
    app = opened(trips())
    app.selectbox(key="setting family").set_value("linear").run()
    assert app.radio(key="setting kind").value == "conjoint"
    assert "150 people each rated 3 products" in text(app) and "only two values" in text(app)
    keys = {each.key for each in (*app.selectbox, *app.checkbox)}
    assert not keys & {f"setting {n}" for n in ("task", "alternative", "constants", "none_option")}
    app.selectbox(key="setting family").set_value("choice").run()
    assert "150 people each chose one of three" in text(app)
    assert app.checkbox(key="setting constants").value
