"""The sets of MaxDiff items that reach most people (TURF)."""

import numpy as np
import pandas as pd

from gai_core.engine.arrays import Flags, Floats
from gai_core.errors import counted
from gai_core.individual.scenario import Scenario
from gai_core.reports.charts import Row
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import PERCENT

_LARGEST_SET, _KEPT, _RUNNERS_UP = 5, 300, 3
_DRAWS_SEARCHED, _MOST_PATTERNS = 50, 20_000


def top_count(scenario: Scenario) -> int:
    """How many of a person's favourite items count as reaching them."""
    items = len(scenario.contrasts.rows)
    return min(scenario.view.settings.reach or int(np.clip(items // 5, 1, 3)), items - 1)


def _favourites(utility: Floats, count: int) -> Flags:
    return utility >= np.partition(utility, -count, axis=-2)[..., [-count], :]


def best_sets(liked: Flags, weights: Floats, largest: int) -> list[list[tuple[int, ...]]]:
    """For each size, the sets that reach most of the people (m, items), the best first.

    Each size extends the best few hundred sets of the one before, which is all of them up to a point.
    """
    sets: list[tuple[int, ...]] = [()]
    found, liked_as_numbers = [], liked.astype(np.float32)
    for _ in range(largest):
        reach: dict[tuple[int, ...], float] = {}
        for own in sets:
            missed = weights * ~liked[:, list(own)].any(axis=1)
            gains = missed.astype(np.float32) @ liked_as_numbers - missed.sum()
            reach |= {
                tuple(sorted({*own, at})): gain for at, gain in enumerate(gains) if at not in own
            }
        sets = sorted(reach, key=lambda each: -reach[each])[:_KEPT]
        found.append(sets)
    return found


def turf_section(scenario: Scenario) -> Section:
    view = scenario.view
    rows = scenario.contrasts.rows
    count = top_count(scenario)
    market = scenario.lead
    names = [row.label for row in view.rows(scenario.contrasts.attributes, False)]
    draws = np.clip(_MOST_PATTERNS // len(market.usual), 1, _DRAWS_SEARCHED)
    beta = market.beta[:: -(-len(market.beta) // draws)]
    liked = np.hstack(list(_favourites(rows @ beta, count))).T
    by_size = best_sets(
        liked, np.tile(market.usual, len(beta)), min(_LARGEST_SET, len(names) - count)
    )
    sets = [each for own in by_size for each in own[:_RUNNERS_UP]]

    def reached(utility: Floats) -> Floats:
        own = _favourites(utility, count)
        return np.stack([own[:, list(each)].any(axis=1) for each in sets], axis=1).astype(
            np.float32
        )

    labels = [
        Row(" + ".join(names[at] for at in each), counted(len(each), "item")) for each in sets
    ]
    found = scenario.drawn(
        "People reached", labels, lambda m: m.average(rows, reached), PERCENT
    ).figures
    found = found.taking(np.lexsort((-found.lead.value, np.array([*map(len, sets)]))))
    firsts = np.flatnonzero(~pd.Index([row.group for row in found.rows]).duplicated())
    at = firsts[min(2, len(firsts) - 1)]
    share, top = PERCENT(found.lead.value[at]), "favourite" if count == 1 else f"top {count}"
    title = f"The best set of {found.rows[at].group} reaches {share} of people"
    caveats = [
        f"A set reaches someone if it holds {'their' if count == 1 else 'one of their'} "
        f"{top}. The table has the runners-up, which may be as good.",
        *scenario.caveats,
    ]
    if (view.settings.reach or count) != count:
        caveats.append(
            Alert(f"There are only {len(names)} items, so each person's top {count} count.")
        )
    sentence = f"The set of {found.rows[at].label} reaches {found.quote(at)}."
    return Section(
        "Reach (TURF)",
        title,
        sentence,
        found.taking(firsts).chart(title),
        (found.table("Size", "Set"),),
        tuple(caveats),
        share,
    )
