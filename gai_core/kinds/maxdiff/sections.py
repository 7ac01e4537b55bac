"""What a MaxDiff shows: the scores, who is level with the leader, and plain counts."""

from dataclasses import replace

from gai_core.errors import counted
from gai_core.insights.decisions.intervals import Interval
from gai_core.insights.phrases import mention
from gai_core.kinds.item_sections import OUT_OF_100, item_figures, ranking
from gai_core.kinds.maxdiff.design import tasks_of
from gai_core.methods import TITLES
from gai_core.reports.content.view import Figures, View, briefest
from gai_core.reports.document import Section
from gai_core.reports.tables import COUNT, Cell, Format, Number, ReportTable

_MEANING = (
    "A market score is the share of people who would pick the item as best if all were shown at "
    "once. It does not say whether any item is wanted at all."
)


def figures(view: View) -> Figures:
    return item_figures(view, f"Market score{OUT_OF_100}", Format(1), bars=True)


def group_figures(view: View) -> Figures:
    """In the whole study's order. A group that saw fewer items has no comparable scores."""
    found, whole = figures(view), figures(view.top)
    if found.rows != whole.rows:
        unknown = Interval.unknown(len(whole.rows))
        found = replace(whole, view=view, by_method=dict.fromkeys(view.methods, unknown))
    return found.taking(whole.order)


def scores_section(view: View) -> Section:
    return ranking(figures(view), "Scores", [_MEANING])


def counts_section(view: View) -> Section:
    tasks, scores = tasks_of(view.result.design), figures(view)
    found, order = scores.falling(), scores.order
    shown, best, worst = (tally[order] for tally in (tasks.shown, tasks.best, tasks.worst))
    net = (best - worst) / shown
    counts = {"Shown": shown, "Best": best} | ({"Worst": worst} if tasks.has_worst else {})
    rows: tuple[tuple[Cell, ...], ...] = tuple(
        (
            row.label,
            *(Number(own[at], COUNT) for own in counts.values()),
            Number(net[at], Format(2)),
            found.number(view.lead, at),
        )
        for at, row in enumerate(found.rows)
    )
    name = "Best less worst, per showing" if tasks.has_worst else "Best, per showing"
    top = int(net.argmax())
    leader = mention(found.rows[top].label)
    title = f"Plain counts {'also ' if top == 0 else ''}put {leader} first"
    sentence = (
        f"People saw {leader} {shown[top]:,.0f} times, and picked it as best {best[top]:,.0f} times"
    )
    sentence += f" and as worst {worst[top]:,.0f} times." if tasks.has_worst else "."
    table = ReportTable(
        ("Item", *counts, name, f"Market score ({TITLES[view.lead]})"),
        rows,
        f"People's picks in {counted(tasks.count, 'task')}, beside the scores",
    )
    caveat = "Counts are of people's picks, unweighted. They ignore which rivals an item met."
    title = briefest(title, "Plain counts beside the scores")
    return Section("Counts", title, sentence, None, (table,), (caveat,))
