"""How many human answers the AI saved."""

from gai_core.analysis import Result
from gai_core.insights.saving import LabelsSaved, why_no_saving
from gai_core.names import METHODS
from gai_core.reports.display import with_term_names
from gai_core.reports.document import Section
from gai_core.reports.savings import saving_chart
from gai_core.reports.tables import COUNT, PERCENT, Number, Table

TOPIC = "Labels saved"


def saving_section(result: Result, saved: LabelsSaved | None) -> Section:
    if saved is None:
        return Section(TOPIC, "No saving can be counted from this fit", why_no_saving(result))
    overall = saved.overall
    rows = tuple(
        (
            row.term,
            METHODS[row.method],
            Number(row.equivalent, COUNT, (row.low, row.high)),
            Number(row.saved, PERCENT, (row.saved_low, row.saved_high)),
        )
        for row in saved.table[saved.table.method == "gai"].itertuples()
    )
    headers = ("Term", "Method", f"As precise as ({overall.noun})", "Share saved")
    note = (
        "Lower is more precise. The curves show the precision that each method can be expected "
        "to reach as more of the same rows get a human answer."
    )
    return Section(
        TOPIC,
        overall.title,
        overall.sentence,
        saving_chart(saved),
        (with_term_names(Table(headers, rows, "Human answers saved, with ranges"), result),),
        headline=f"{overall.share:.0%}" if overall.is_clear else "",
        is_key=True,
        chart_note=note,
    )
