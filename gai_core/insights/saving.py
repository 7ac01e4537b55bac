"""Labels saved, by precision: how many people alone would be as precise as this study."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gai_core.ai_use import ai_use, share_used
from gai_core.analysis import Result
from gai_core.engine.arrays import Floats
from gai_core.engine.pooled_error import PooledError
from gai_core.errors import InputError
from gai_core.insights.precision import Precision
from gai_core.insights.saving_spread import log_spread, with_overall

OVERALL = "Overall"
_POINTS = 40


@dataclass(frozen=True)
class Saving:
    """`humans` plus the AI are as precise as `equivalent` alone, with a range `low` to `high`.

    They count "people", or "human answers" where single answers were picked for labelling.
    """

    humans: int
    equivalent: float
    low: float
    high: float
    noun: str = "people"

    @property
    def share(self) -> float:
        """The share of human answers saved. It can be negative."""
        return 1 - self.humans / self.equivalent

    @property
    def share_range(self) -> tuple[float, float]:
        return 1 - self.humans / self.low, 1 - self.humans / self.high

    @property
    def is_clear(self) -> bool:
        """Whether the whole range shows a saving, to the nearest person and percent."""
        return round(self.low) > self.humans and self.share_range[0] >= 0.005

    @property
    def ai_helps(self) -> bool:
        return self.is_clear

    @property
    def is_loss(self) -> bool:
        return round(self.high) < self.humans

    @property
    def is_nil(self) -> bool:
        """Whether GAI's intervals are human-only's own, as when the AI's output is set aside."""
        return abs(self.share) < 1e-9

    @property
    def title(self) -> str:
        if self.is_clear:
            return f"The AI saves about {self.share:.0%} of the human answers"
        return (
            "The AI costs precision here"
            if self.is_loss
            else "The AI saves no measurable human answers"
        )

    @property
    def sentence(self) -> str:
        these = f"These {self.humans:,} {self.noun} plus the AI are as precise as"
        if self.is_nil:
            return f"The AI saves nothing here. {these} the same {self.humans:,} alone."
        match = f"{these} {self.match}."
        if self.is_clear:
            return f"{match} That is a saving of {self.share:.0%}."
        if self.is_loss:
            return f"{match} The AI does not help here."
        return f"{match} The saving can't be told from zero."

    @property
    def match(self) -> str:
        low, middle, high = map(self.about, (self.low, self.equivalent, self.high))
        return f"about {middle} {self.noun} alone" + (f" (range {low} to {high})" * (low != high))

    def about(self, count: float) -> str:
        far = count >= 100 and abs(count - self.humans) >= 50
        return f"{round(count, -1 if far else 0):,.0f}"


@dataclass(frozen=True)
class PooledSaving(Saving):
    """The saving of items that are pooled with the AI. It is in expected squared error."""

    error: PooledError = field(kw_only=True)

    @property
    def ai_helps(self) -> bool:
        return self.is_clear and bool(self.error.saved[1, 2] >= 0.005)

    @property
    def title(self) -> str:
        if not self.is_clear:
            return "Pooling and the AI save no measurable human answers"
        if self.ai_helps:
            return f"Pooling and the AI save about {self.share:.0%} of the human answers"
        return f"Pooling saves about {self.share:.0%}, but the AI's part is unclear"

    @property
    def sentence(self) -> str:
        match = f"With the items pooled, these {self.humans:,} {self.noun} are as accurate as {self.match}."
        if not self.is_clear:
            return f"{match} The saving can't be told from zero."
        pooling = round(100 * self.error.saved[0, 0])
        # So that the two parts add up as they are shown.
        added = round(100 * self.share) - pooling
        low, high = (round(100 * each) for each in self.error.saved[1:, 2])
        ai = (
            f"The AI adds {added} points (range {low} to {high})."
            if self.ai_helps
            else "What the AI adds can't be told from zero."
        )
        return f"{match} That is a saving of {self.share:.0%}. Pooling with no AI saves {pooling}%. {ai}"


@dataclass(frozen=True)
class LabelsSaved:
    """`table` has method, term, equivalent, low, high, saved, saved_low and saved_high.

    `curves` has method, term, humans and width, as a share of human-only's width today.
    In both, the term "Overall" comes first. `overall` is the saving of the recommended `method`.
    `advice` says what would help, if the AI does not clearly do so. `ai_use` is the weight it got.
    """

    overall: Saving
    table: pd.DataFrame
    curves: pd.DataFrame
    advice: tuple[str, ...]
    method: str = "gai"
    ai_use: str = ""


def why_no_saving(result: Result) -> str:
    """Why labels saved cannot be worked out for this result, or ""."""
    if result.study.is_human_only:
        return "The study has no AI output."
    if result.pooled_error:
        return ""
    if result.study.labelling == "panel":
        return (
            "With a panel and a market, the AI-only rows define whom the results describe. No "
            "number of panel answers alone would do that, so there is no saving to count."
        )
    if reason := result.reason("gai"):
        return f"GAI has no estimate. {reason}"
    if reason := result.reason("primary"):
        return f"Human-only has no estimate to compare with. {reason}"
    if result.fits_exactly:
        return "The model fits the human answers exactly, so there is nothing to save."
    return ""


def labels_saved(result: Result) -> LabelsSaved:
    """What each method saves against human-only, overall and per term."""
    if reason := why_no_saving(result):
        raise InputError(reason)
    if pooled := pooled_saving(result):
        return _pooled(result, pooled)
    precision = Precision(result.estimator.first)
    methods = [name for name in ("ppi", "ppi++", "gai") if result.fit(name).ok]
    humans, noun = _counted(result)
    terms = [OVERALL, *result.terms]
    table = pd.concat(
        [
            _savings(result, precision, method, humans).assign(method=method, term=terms)
            for method in methods
        ],
        ignore_index=True,
    )
    table = table[["method", "term", *table.columns[:-2]]]
    headline = table[table.method == "gai"].iloc[0]
    overall = Saving(humans, headline.equivalent, headline.low, headline.high, noun)
    reach = table[table.method == "gai"].equivalent.max() / humans
    curves = _curves(result, precision, ["primary", *methods], terms, humans, reach)
    is_told = overall.is_clear or share_used(result.estimator) == 0
    use = ai_use(result.estimator, result.study, overall.is_clear) if is_told else None
    advice = () if overall.is_clear else _advice(result)
    return LabelsSaved(overall, table, curves, advice, ai_use=use or "")


def pooled_saving(result: Result) -> PooledSaving | None:
    if (error := result.pooled_error) is None:
        return None
    humans, noun = _counted(result)
    equivalent, low, high = (humans / (1 - error.saved[:, 1].clip(max=0.999))).tolist()
    return PooledSaving(humans, equivalent, low, high, noun, error=error)


def ai_helps(result: Result) -> bool:
    """The saving's verdict on the AI, without the cost of its curves and tables."""
    if why_no_saving(result):
        return False
    if pooled := pooled_saving(result):
        return pooled.ai_helps
    if result.variance_ratio("gai").mean() > 0.995:
        return False
    humans = _counted(result)[0]
    overall = _savings(result, Precision(result.estimator.first), "gai", humans).iloc[0]
    return Saving(humans, overall.equivalent, overall.low, overall.high).is_clear


def _counted(result: Result) -> tuple[int, str]:
    if result.design.sample.labelled_whole:
        return result.counts.human_respondents, "people"
    return result.counts.human_answers, "human answers"


def _pooled(result: Result, saving: PooledSaving) -> LabelsSaved:
    """Pooling's saving is an average over the items, so there is no row or curve for each."""
    error, method = saving.error, "gai_stabilised"
    scales = _scales(saving.equivalent / saving.humans)
    direct = np.ones(len(scales))
    if result.fit("gai").ok:
        direct = _ratios(result, Precision(result.estimator.first), "gai", scales).mean(axis=1)
    errors = {
        "primary": 1 / scales,
        "primary_stabilised": error.alone(1 / scales),
        method: error.with_ai(direct / scales),
    }
    curves = pd.concat(
        pd.DataFrame(
            {"method": name, "term": OVERALL, "humans": saving.humans * scales, "width": own**0.5}
        )
        for name, own in errors.items()
    )
    row = (method, OVERALL, saving.equivalent, saving.low, saving.high, *error.saved[:, 1])
    columns = ["method", "term", "equivalent", "low", "high", "saved", "saved_low", "saved_high"]
    advice = () if saving.ai_helps else _advice(result)
    return LabelsSaved(saving, pd.DataFrame([row], columns=columns), curves, advice, method)


def ratio_and_margin(result: Result, precision: Precision, method: str) -> tuple[Floats, Floats]:
    """A method's variance over human-only's (1 + d,), and the factor from that to its range's ends."""
    # A t interval on the log scale holds better than percentiles when respondents are few.
    quantile = result.fit("primary").quantile(result.study.confidence)
    ratio = with_overall(result.variance_ratio(method)).clip(1e-6)
    spread, sample = log_spread(precision, method), result.design.sample
    if np.isin(sample.respondent[~sample.answered], sample.respondent[sample.answered]).any():
        # Which of a person's answers were picked is random too. The formula averages over it.
        spread = np.hypot(spread, np.log(ratio / with_overall(precision.ratio(method)).clip(1e-6)))
    return ratio, np.exp(quantile * spread)


def _savings(result: Result, precision: Precision, method: str, humans: int) -> pd.DataFrame:
    ratio, margin = ratio_and_margin(result, precision, method)
    # No method can do better than having every answer from a human.
    everyone = humans / result.design.sample.answered.mean()
    most = np.maximum(everyone, humans / ratio)
    equivalent, low, high = (
        humans / ratio,
        humans / ratio / margin,
        np.minimum(humans / ratio * margin, most),
    )
    return pd.DataFrame(
        {
            "equivalent": equivalent,
            "low": low,
            "high": high,
            "saved": 1 - ratio,
            "saved_low": 1 - humans / low,
            "saved_high": 1 - humans / high,
        }
    )


def _curves(
    result: Result,
    precision: Precision,
    methods: list[str],
    terms: list[str],
    humans: int,
    reach: float,
) -> pd.DataFrame:
    most = 1 / precision.split.sample.answered.mean()
    scales, pieces = _scales(reach), []
    for method in methods:
        # Human-only can grow without end. The others must keep some rows AI-only.
        own = scales[(scales <= max(1, 0.8 * most)) | (method == "primary")]
        for scale, ratio in zip(own, _ratios(result, precision, method, own), strict=True):
            width = np.sqrt(with_overall(ratio).clip(0) / scale)
            pieces.append(
                pd.DataFrame(
                    {"method": method, "term": terms, "humans": humans * scale, "width": width}
                )
            )
    return pd.concat(pieces, ignore_index=True)


def _scales(reach: float) -> Floats:
    return np.union1d(np.geomspace(0.5, max(2.5, 1.2 * reach), _POINTS), [1.0])


def _ratios(result: Result, precision: Precision, method: str, scales: Floats) -> Floats:
    """A method's variance over human-only's (S, d), with `scales` (S,) times today's human answers."""
    if method == "primary":
        return np.ones((len(scales), len(result.terms)))
    # Each curve passes through the width that is shown. The gap to theory is a small-study one.
    gap = result.variance_ratio(method) / precision.ratio(method).clip(1e-9)
    return np.array([precision.ratio(method, each) * gap ** min(1, 1 / each) for each in scales])


def _advice(result: Result) -> tuple[str, ...]:
    counts, study = result.counts, result.study
    advice = [
        "Tell the AI about each respondent (a persona, or their earlier answers). An AI that sees "
        "only the question has little to add to what the model already knows.",
    ]
    if not (study.ai_features or study.ai_text):
        advice.append(
            "Add the AI's probability, its confidence or a second model's answers as other AI output."
        )
    if counts.ai_only_answers < 2 * counts.human_answers:
        advice.insert(0, "Add AI-only rows. With so few, even a perfect AI could save little.")
    if counts.human_respondents < 100:
        advice.append("Collect more human answers: a small saving cannot be seen with this few.")
    if study.learner != "auto":
        advice.append("Try the default learner, which needs the fewest human answers.")
    return tuple(advice)
