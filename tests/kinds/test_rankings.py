"""Rankings and dual responses, against slow likelihoods and by simulation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from statsmodels.duration.hazard_regression import PHReg

from benchmarks.rankings import DUAL, NONE, RANKED, TRUTH, shirts
from gai_core import InputError, analyse, backtest, plan
from gai_core.analysis import options_of
from gai_core.assembly import Evidence, assemble
from gai_core.engine.recipes import reliance
from gai_core.engine.split import Split
from gai_core.insights.backtest.trials import shuffled
from gai_core.insights.checks.balance import balance
from gai_core.insights.precision import Precision
from gai_core.insights.saving import labels_saved
from gai_core.kinds import checked_design, kind_of
from gai_core.kinds.conjoint.hit_rate import hit_rate
from gai_core.kinds.pricing import shape
from gai_core.reports.exports import export
from tests.banner.helpers import refits

BOTH = RANKED.replace(would_buy="buy", ai_would_buy="ai_buy")
FORMS = pytest.mark.parametrize("study", [RANKED, DUAL, BOTH], ids=["ranked", "dual", "both"])


def coded(frame):
    return np.column_stack([frame.price, frame.fabric == "linen", frame.fabric == "wool"])


def slow_loss(frame, rank, buy=None):
    """Each task's negative log-likelihood: the picks in turn, then the yes or no."""
    cards = frame.card.max()
    X, ranks = coded(frame).reshape(-1, cards, 3), frame[rank].to_numpy().reshape(-1, cards)
    ranks = np.where(ranks > 0, ranks, np.inf)
    buys = buy and frame.groupby(["who", "task"])[buy].max().to_numpy()

    def loss(beta):
        utility, total = X @ beta[-3:], np.zeros(len(X))
        for place in range(1, cards):
            rest = np.logaddexp.reduce(np.where(ranks >= place, utility, -1e9), axis=1)
            total += ((ranks == place) * (rest[:, None] - utility)).sum(axis=1)
        if buy:
            gap = np.logaddexp.reduce(utility, axis=1) - beta[0]
            total += np.nan_to_num(np.logaddexp(0, gap) - buys * gap)
        return total

    return loss


def slow_fit(loss, terms):
    options = {"gtol": 1e-7}
    return minimize(lambda b: loss(b).sum(), np.zeros(terms), jac="3-point", options=options).x


def loss_of(frame, study, ai=""):
    return slow_loss(frame, ai + study.outcome, study.would_buy and ai + study.would_buy)


def codes(result):
    return {each.code for each in (*result.design.notes, *result.design.warnings)}


@pytest.mark.parametrize(
    ("study", "cards", "top"), [(RANKED, 9, None), (RANKED, 5, 2), (DUAL, 3, None), (BOTH, 4, 2)]
)
def test_human_only_pooling_and_ppi_minimise_the_slow_losses(study, cards, top):
    frame = shirts(humans=30, others=40, tasks=2, cards=cards, top=top)
    frame.loc[frame.who < 3, "buy"] = np.nan
    result = analyse(frame, study.replace(methods=("primary", "naive", "ppi")))
    humans, others = frame[frame.who < 30], frame[frame.who >= 30]
    own, twins, rest = loss_of(humans, study), *(loss_of(f, study, "ai_") for f in (humans, others))
    for method, loss in {
        "primary": own,
        "naive": lambda b: np.append(own(b), rest(b)),
        "ppi": lambda b: np.append(own(b) - twins(b), rest(b) * 30 / 40),
    }.items():
        assert_allclose(result.fit(method).beta, slow_fit(loss, len(result.terms)), atol=1e-4)


@FORMS
def test_errors_are_the_sandwich_by_respondent(study):
    frame = shirts(humans=40, others=0)
    result = analyse(frame, study.replace(methods="primary"))
    fit, loss = result.fit("primary"), loss_of(frame, study)
    steps = 1e-4 * np.eye(len(fit.beta))

    def scores(beta):
        return np.array([(loss(beta + h) - loss(beta - h)) / 2e-4 for h in steps]).T

    bread = np.linalg.inv(
        [(scores(fit.beta + h) - scores(fit.beta - h)).sum(0) / 2e-4 for h in steps]
    )
    sums = scores(fit.beta).reshape(40, 3, -1).sum(axis=1)
    m = len(result.design.sample.y)
    factor = 40 / 39 * (m - 1) / (m - len(fit.beta))
    assert_allclose(fit.std_error**2, factor * np.diag(bread @ sums.T @ sums @ bread), rtol=1e-3)


def test_ties_follow_breslow_and_are_warned_of():
    frame = shirts(others=0, cards=5)
    frame["rank"] = frame["rank"].mask((frame["rank"] == 3) & (frame.task == 0), 2)
    result = analyse(frame, RANKED.replace(methods="primary"))
    tasks = frame.groupby(["who", "task"]).ngroup()
    cox = PHReg(frame["rank"], coded(frame), strata=tasks, ties="breslow").fit()
    assert_allclose(result.fit("primary").beta, cox.params, rtol=1e-5)
    assert any("tied ranks in 60 tasks" in each for each in result.warnings)


def test_ways_to_write_the_same_ranking():
    frame, study = shirts(others=0, cards=5), RANKED.replace(methods="primary")

    def run(ranks):
        return analyse(frame.assign(rank=ranks), study)

    full = frame["rank"]
    top = run(full.where(full <= 2))
    for ranks, same, code in (
        (full.where(full <= 2, 0), top, "top_ranks"),
        (full.where(full <= 2, 99), top, "last_ranks"),
        (full.where(full.isin([1, 2, 5])), top, "cut_ranks"),
        (full * 10, run(full), "rank_gaps"),
    ):
        assert_allclose(run(ranks).fit("primary").beta, same.fit("primary").beta)
        assert code in codes(run(ranks))
    assert not codes(run(full))
    assert "ranks_from_zero" in codes(run(full - 1))


def test_ways_to_write_the_same_dual_response():
    frame = shirts(others=60)
    plain, buy = analyse(frame, DUAL), frame.groupby(["who", "task"]).buy.transform("max")
    for column in (buy, buy.map({1: "Yes", 0: "No"}), buy * frame.pick):
        found = analyse(frame.assign(buy=column), DUAL)
        assert_allclose(found.estimates.estimate, plain.estimates.estimate)


@FORMS
def test_no_human_answer_reaches_what_is_predicted_from(study):
    frame, study = shirts(), study.replace(alternative=None)
    other = shirts(seed=1)
    other = frame.assign(**{name: other[name] for name in ("rank", "pick", "buy")})
    one, two = (checked_design(each, study).sample for each in (frame, other))
    assert not np.array_equal(one.stages.remaining, two.stages.remaining)
    for name in ("X", "shown"):
        assert_allclose(getattr(one.model, name), getattr(two.model, name))
    assert_allclose(one.ai.features.own, two.ai.features.own)
    assert_allclose(one.ai.prediction, two.ai.prediction)


@FORMS
def test_names_and_row_order_change_nothing(study):
    frame = shirts(top=2)
    names = {name: f"V{at}" for at, name in enumerate(frame) if name not in study.covariates}
    roles = {role: names[name] for role, name in study if isinstance(name, str) and name in names}
    mixed = frame.sample(frac=1, random_state=0).rename(columns=names)
    one, other = analyse(frame, study), analyse(mixed, study.replace(**roles))
    pd.testing.assert_frame_equal(one.estimates, other.estimates)


@FORMS
def test_a_weight_of_two_is_a_repeated_person_and_chances_weight_the_humans(study):
    frame = shirts().assign(weight=lambda f: 1 + f.who % 2, chance=lambda f: 0.4 / f.weight)
    study = study.replace(learner="as_is", safeguard=False, methods=("primary", "ppi", "gai"))
    twice = pd.concat([frame, frame[frame.weight == 2].assign(who=lambda f: f.who + 1000)])
    weighted = analyse(frame, study.replace(weights="weight"))
    assert_allclose(
        weighted.estimates.estimate, analyse(twice, study).estimates.estimate, rtol=1e-5
    )
    known = analyse(frame, study.replace(labelling="known", label_probability="chance"))
    assert_allclose(known.fit("primary").beta, weighted.fit("primary").beta, rtol=1e-5)


@pytest.mark.parametrize("study", [RANKED, DUAL], ids=["ranked", "dual"])
def test_it_reaches_every_decision_and_export_and_counts_tasks(study):
    frame = shirts().assign(half=lambda f: np.where(f.who % 2, "odd", "even"))
    result = analyse(frame, study.replace(interactions=[("price", "half")]))
    assert (result.counts.human_answers, result.counts.ai_only_answers) == (180, 540)
    assert hit_rate(result).tasks == 180
    assert hit_rate(result).chance == pytest.approx(0.2 if study.would_buy else 0.25)
    assert result.variance_ratio("gai").mean() < 0.9
    document = assemble(Evidence.gather(result, frame))
    sections = {each.topic: each for each in document.decisions}
    assert {"Attribute importance", "Part-worths", "Willingness to pay", "Hit rate"} <= set(
        sections
    )
    rows = [str(row[0]) for each in sections.values() for t in each.tables for row in t.rows]
    assert ("None of these" in rows) == bool(study.would_buy)
    assert all(export(document, ending) for ending in (".pptx", ".xlsx", ".html"))
    assert plan(frame, study, margin=0.5, human_cost=5, ai_cost=0.01).recommended.ai_only > 0
    odd = refits(frame, analyse(frame, study), "half").results["odd"]
    alone = analyse(frame[frame.half == "odd"], study)
    assert_allclose(odd.fit("primary").beta, alone.fit("primary").beta)
    assert "fold" not in vars(odd.estimator.first) and odd.variance_ratio("gai").mean() < 1


@pytest.mark.parametrize(
    "study", [RANKED, RANKED.replace(ranked=False, outcome="pick")], ids=["ranked", "choice"]
)
def test_a_trait_in_an_interaction_counts_in_who_was_asked(study):
    # Humans are 60 of the 100 young, and 20 of the 140 old.
    frame = shirts(humans=80, others=160, tasks=1)
    frame["age"] = np.where((frame.who < 60) | (frame.who >= 200), "young", "old")
    study = study.replace(interactions=[("price", "age")], ai_prediction="ai_pick")
    check = balance(analyse(frame, study.replace(methods="primary")))
    assert 'most in "age[young]"' in str(check)
    study = study.replace(labelling="estimated")
    design = checked_design(frame, study)
    chances = Split(design.sample, options_of(study)).chances
    is_young = frame.age.to_numpy()[design.units.rows[:, 0]] == "young"
    assert_allclose([chances[is_young].mean(), chances[~is_young].mean()], [0.6, 1 / 7], atol=0.05)


@pytest.mark.parametrize("answer", ["rank", "pick"])
def test_the_chances_see_what_the_ai_prefers_and_are_the_same_throughout_a_task(answer):
    frame, rng = shirts(humans=200, others=0, tasks=2), np.random.default_rng(0)
    dearest = (frame.price * frame.ai_pick).groupby([frame.who, frame.task]).transform("sum")
    chance = dearest.map({10: 0.15, 20: 0.5, 30: 0.85}).to_numpy()
    frame[answer] = frame[answer].where(np.repeat(rng.random(400), 4) < chance)
    study = RANKED.replace(labelling="estimated", ranked=answer == "rank")
    study = study.replace(outcome=answer, ai_prediction=f"ai_{answer}")
    design = checked_design(frame, study)
    found = Split(design.sample, options_of(study)).chances
    assert np.corrcoef(found, chance[design.units.rows[:, 0]])[0, 1] > 0.8
    assert not np.ptp(found.reshape(400, -1), axis=1).any()


def test_a_useless_ranking_is_not_relied_on_and_saves_nothing():
    study = RANKED.replace(safeguard=False)
    result = analyse(shirts(humans=150, others=450, tasks=1, cards=6, knows=0), study)
    assert reliance(result.estimator.first) < 0.1
    saved = labels_saved(result).table.query("method == 'gai'").saved
    assert abs(saved.mean()) < 0.1


def test_with_the_ais_own_order_and_few_humans_gai_is_planned_like_ppi():
    result = analyse(shirts(), RANKED.replace(learner="as_is", safeguard=False))
    precision = Precision(result.estimator.first)
    assert_allclose(precision.ratio("gai", 1e-6), precision.ratio("ppi", 1e-6), rtol=1e-4)


def test_choosing_a_none_on_the_screen_is_not_buying():
    frame, study = shirts(others=0), DUAL.replace(methods="primary")
    frame["card"] = frame.card.astype(str).replace("4", "None")
    is_none = frame.card == "None"
    frame.loc[is_none, ["price", "fabric"]] = np.nan
    blank, no = (
        analyse(frame.assign(buy=frame.buy.mask(is_none & (frame.pick == 1), said)), study)
        for said in (np.nan, 0)
    )
    assert_allclose(blank.fit("primary").beta, no.fit("primary").beta)
    assert "no_second_answer" not in codes(blank)


def test_the_shares_seen_at_each_price_are_of_the_choices_made():
    frame = shirts(others=0)
    (check,) = shape.checks(analyse(frame, DUAL.replace(methods="primary")))
    # Whoever would not buy passed over every product once, beside "none".
    turns = (2 - frame.groupby(["who", "task"]).buy.transform("max")).groupby(frame.price).sum()
    seen = frame.groupby("price").pick.sum() / turns
    assert check.details.Observed.tolist() == [f"{share:.1%}" for share in seen]


def test_a_backtest_finds_the_saving_and_its_placebo_knows_nothing():
    frame = shirts(humans=100, others=0, tasks=1, cards=8)
    found = backtest(frame, RANKED, sizes=[50], ai_only=150, trials=20, workers=1)
    assert found.summary.set_index("method").coverage["gai"] > 0.85
    sample = checked_design(frame, RANKED).sample
    late = np.arange(len(sample.y)) % 7 == 4
    real, placebo = (
        (each.ai.features.own[late, :, 0] * sample.model.shown[late]).sum() / 400
        for each in (sample, shuffled(sample, np.random.default_rng(0)))
    )
    assert real < -0.5 and abs(placebo) < 0.15


@pytest.mark.parametrize(
    ("study", "top", "said"),
    [
        (RANKED, None, "ranked four alternatives"),
        (RANKED, 2, "ranked their top two of four alternatives"),
        (DUAL, None, "chose one of four alternatives and said whether they would buy"),
        (BOTH, 2, "ranked their top two of four alternatives and said whether they would buy"),
    ],
)
def test_it_says_what_people_did(study, top, said):
    design = checked_design(shirts(top=top), study)
    assert kind_of(study).implies(design, study) == f"60 people each {said}, three times."


@pytest.mark.parametrize(
    ("study", "columns", "said"),
    [
        (RANKED, {"rank": lambda f: f["rank"] - 2}, "which is no rank"),
        (RANKED, {"rank": 1}, "puts no alternative before another"),
        (RANKED, {"ai_rank": lambda f: 20 * f.ai_rank}, "holds no ranks"),
        (RANKED.replace(none_option=True), {}, '"none_option" cannot be used'),
        (DUAL.replace(would_buy=None), {}, '"ai_would_buy" cannot be used'),
        (DUAL.replace(ai_features="buy"), {}, "no other role"),
        (DUAL, {"buy": lambda f: f["rank"]}, "needs a yes or a no"),
        (DUAL, {"buy": 1}, "both a yes and a no"),
    ],
)
def test_what_cannot_be_read_is_refused(study, columns, said):
    with pytest.raises(InputError, match=said):
        analyse(shirts().assign(**columns), study)


@pytest.mark.simulation
@pytest.mark.parametrize("study", [RANKED, DUAL], ids=["ranked", "dual"])
def test_intervals_cover_with_a_biased_ai(study):
    truth = np.array([NONE, *TRUTH.values()])[0 if study.would_buy else 1 :]
    study, covered = study.replace(methods=("ppi", "gai")), []
    for seed in range(100):
        fits = map(analyse(shirts(seed), study).fit, study.methods)
        covered.append([abs(f.beta - truth) < f.quantile(0.95) * f.std_error for f in fits])
    # Three standard errors below 95%.
    assert np.mean(covered, axis=0).min() > 0.885
