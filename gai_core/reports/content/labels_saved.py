"""How many human answers the AI saved."""

from dataclasses import replace

from gai_core.analysis import Result
from gai_core.insights.backtest.run import Backtest
from gai_core.insights.saving import LabelsSaved, PooledSaving, why_no_saving
from gai_core.reports import backtest
from gai_core.reports.display import with_term_names
from gai_core.reports.document import Alert, Section
from gai_core.reports.savings import POOLED_NAMES, saving_chart
from gai_core.reports.tables import COUNT, PERCENT, Number, ReportTable

TOPIC = "Labels saved"
_CAPTION = "Human answers saved, with ranges"


def saving_section(result: Result, saved: LabelsSaved | None) -> Section:
    if saved is None:
        return Section(TOPIC, "No saving can be counted from this fit", why_no_saving(result))
    overall = saved.overall
    is_pooled = isinstance(overall, PooledSaving)
    return Section(
        TOPIC,
        overall.title,
        overall.sentence,
        saving_chart(saved),
        (_by_source(overall) if isinstance(overall, PooledSaving) else _by_term(result, saved),),
        saving_limits(result, saved),
        f"{overall.share:.0%}" if overall.is_clear else "",
        is_key=True,
        chart_note=f"Lower is more {'accurate' if is_pooled else 'precise'}. The curves show what "
        "to expect if more or fewer of the same rows had a human answer.",
    )


def saving_limits(result: Result, saved: LabelsSaved) -> tuple[str, ...]:
    """What the saving does not say."""
    if isinstance(pooled := saved.overall, PooledSaving):
        return (
            "This saving is in expected error, on average over the items. A backtest measures it.",
            f"The intervals narrow less: they are {PERCENT(pooled.error.width)} as wide as human "
            "only's. They leave room for an item unlike the rest.",
            "Pooling saves a smaller share as the sample grows.",
        )
    if result.study.decisions.method == "gai_stabilised" and not result.estimator.pools:
        return ("This saving is counted before stabilising. A backtest measures what that adds.",)
    return ()


def _by_source(saving: PooledSaving) -> ReportTable:
    sources = (*POOLED_NAMES.values(), "The AI's part")
    rows = tuple(
        (source, Number(share, PERCENT, (low, high)))
        for source, (share, low, high) in zip(sources, saving.error.saved.T, strict=True)
    )
    return ReportTable(("Source", "Share saved"), rows, _CAPTION)


def _by_term(result: Result, saved: LabelsSaved) -> ReportTable:
    rows = tuple(
        (
            row.term,
            Number(row.equivalent, COUNT, (row.low, row.high)),
            Number(row.saved, PERCENT, (row.saved_low, row.saved_high)),
        )
        for row in saved.table[saved.table.method == saved.method].itertuples()
    )
    headers = ("Estimate", f"As precise as ({saved.overall.noun})", "Share saved")
    return with_term_names(ReportTable(headers, rows, _CAPTION), result)


def backtest_sections(found: Backtest, humans: int | None) -> tuple[Section, Section]:
    """The verdict at one size, and then where the saving comes from."""
    verdict, sources = found.verdict(humans), backtest.split_table(found, humans)
    source = (
        "The AI adds a gain of its own" if verdict.ai_helps else "The gain is not clearly the AI's"
    )
    source = source if verdict.saves else "There is no clear saving to trace"
    full = backtest.full_table(found)
    # Simulation errors and p-values would make the table too wide to print.
    kept = [at for at, header in enumerate(full.headers) if ":" not in header]
    measures = ReportTable(
        tuple(full.headers[at] for at in kept),
        tuple(tuple(row[at] for at in kept) for row in full.rows),
        "Every method at every size",
    )
    return (
        Section(
            "Labels saved, in a backtest",
            verdict.title,
            verdict.sentence,
            backtest.error_chart(found, humans),
            (measures,),
            (backtest.description(found), *map(Alert, found.warnings)),
            is_key=True,
        ),
        Section(
            "Where the saving comes from",
            source,
            sources.caption,
            tables=(replace(sources, caption=""),),
        ),
    )
