"""How much of the AI's output GAI used, and cautions about its intervals."""

import numpy as np

from gai_core.errors import counted
from gai_core.messages import Message, message
from gai_core.methods import Estimator
from gai_core.settings.study import Study

# Below this, the tables round to the same width.
_WIDER = 1.005


def share_used(estimator: Estimator) -> float | None:
    """The share of the AI's signal that the safeguard kept, or None where there was no blend."""
    if not estimator.fit("gai").ok:
        return None
    shares = [split.blend.share for split in estimator.splits if split.blend]
    return float(np.mean(shares)) if shares else None


def ai_use(estimator: Estimator, study: Study, helps: bool = False) -> Message | None:
    """Weight is no proof of use, so the AI is praised only if the saving shows that it `helps`."""
    if not study.ai_columns or (share := share_used(estimator)) is None:
        return None
    if not share:
        text = "The AI's answers were set aside, so GAI gives the human-only result."
        return message("ai_use", text, share=share)
    is_full = share >= 0.995
    weight = "full weight" if is_full else "a weight of {share:.0%}"
    useful = f"The AI's answers were {'' if is_full else 'partly '}useful, so they got {weight}."
    text = useful if helps else f"GAI allowed the AI's answers {weight}."
    used = [each for split in estimator.splits for each in split.predictions.others_used]
    if used and study.ai_prediction and len(study.ai_columns) > 1:
        if not any(used):
            text += " Its other columns added nothing, and were set aside."
        elif np.mean(used) < 0.5:
            text += " Its other columns added little, and were mostly set aside."
        elif all(used) and helps:
            text += " The other columns help too."
    return message("ai_use", text, share=max(share, 0.01))


def cautions(estimator: Estimator) -> list[Message]:
    gai, alone = estimator.fit("gai"), estimator.fit("primary")
    if not gai.ok:
        return []
    if alone.culprits:
        return [
            message(
                "gai_alone",
                "GAI has an estimate where the human answers alone have none. That estimate "
                "rests more on the AI than on people. Its interval may be too narrow.",
            )
        ]
    if (blend := estimator.first.blend) and blend.share and blend.strays:
        return [
            message(
                "strays",
                "GAI leaves out {answers} whose covariates lie far beyond any human's.",
                answers=counted(blend.strays, "AI-only answer"),
                advice="Check those columns for slips and missing-value codes.",
            )
        ]
    with np.errstate(divide="ignore", invalid="ignore"):
        width = float(np.mean(gai.std_error / alone.std_error))
    if not width > _WIDER:
        return []
    text, advice = "GAI's intervals came out {excess:.0%} wider than human-only's. ", ""
    if estimator.options.learns_chances:
        text += (
            "GAI is still the one to report. Human-only would be biased if the estimated chances "
            "of a human answer were wrong."
        )
        advice = "To narrow it, use the default learner and fewer columns of AI output."
    else:
        text += "The findings quote GAI, so they are less precise than they could be."
        advice = "" if blend else "Switch the safeguard on, which prevents this."
    return [message("gai_wider", text, excess=width - 1, advice=advice)]
