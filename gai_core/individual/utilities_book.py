"""Each person's utilities as a workbook, a row to a person."""

from io import BytesIO

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from gai_core.design.terms import NONE, Attribute
from gai_core.engine.arrays import Floats
from gai_core.individual.basis import Basis
from gai_core.individual.market import chances
from gai_core.individual.table import Contrasts, raw_table, with_people, zero_centred
from gai_core.reports import colours, text_fit
from gai_core.reports.content.view import View


def tables_of(view: View, basis: Basis) -> dict[str, pd.DataFrame]:
    fit = basis.fit(view.settings)
    contrasts, is_scored = Contrasts(fit), bool(view.result.settled.item)

    def label(attribute: Attribute, level: str) -> str:
        if not level:
            return f"{view.name(attribute)} (per unit{' of its logarithm' * attribute.logged})"
        own = view.names.level(attribute.name, level)
        return own if is_scored else f"{view.name(attribute)}: {own}"

    points = [
        r.label if is_scored else f"{r.group}: {r.label}"
        for r in view.rows(contrasts.attributes, False)
    ]
    utility = contrasts.rows @ fit.means(fit.lead).T
    tables = {"Raw": raw_table(fit, fit.lead, label)}

    def add(name: str, values: Floats, columns: list[str]) -> None:
        tables[name] = with_people(fit, fit.lead, pd.DataFrame(values, columns=columns))

    if points:
        none = [NONE] * fit.result.design.has_none
        add("Zero-centred diffs", zero_centred(fit, fit.lead), points + none)
    if is_scored:
        add("Personal scores", 100 * chances(utility).T, points)
    elif points:
        names = [*map(view.name, contrasts.attributes)]
        add("Importances", 100 * contrasts.importance(utility).T, names)
    weights = fit.weights("human")[fit.humans]
    for table in tables.values():
        table.columns = [table.columns[0], "RLH", *table.columns[2:]]
        table.insert(
            2, "No better than chance", np.isin(fit.humans, basis.random) * 1, allow_duplicates=True
        )
        if np.ptp(weights) > 1e-9:
            table.insert(3, "Weight", weights / weights.mean(), allow_duplicates=True)
    return tables


def utilities_book(view: View, basis: Basis) -> bytes:
    saved, accent = BytesIO(), colours.readable(view.result.study.report.accent)
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with Workbook(saved, plain) as book:
        header = book.add_format(
            {
                "bold": True,
                "font_color": colours.WHITE,
                "bg_color": accent,
                "text_wrap": True,
                "align": "right",
            }
        )
        figure = book.add_format({"num_format": "0.000"})
        for name, table in tables_of(view, basis).items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, table.shape[1] - 1, 14)
            sheet.set_row(0, 48)
            sheet.freeze_panes(1, 1)
            for at, (heading, values) in enumerate(table.items()):
                sheet.write_string(0, at, text_fit.clean(str(heading)), header)
                for row, value in enumerate(values.tolist(), start=1):
                    if isinstance(value, int | float) and abs(value) < 1e15:
                        sheet.write_number(row, at, value, figure if at not in (0, 2) else None)
                    elif not pd.isna(value):
                        sheet.write_string(row, at, text_fit.clean(str(value)))
    return saved.getvalue()
