"""The market simulator as an Excel workbook: drop-downs and formulas, with no macros and no ids.

Every formula is saved with its value, since a protected view does not calculate.
"""

from io import BytesIO
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range, xl_range_abs, xl_rowcol_to_cell

from gai_core.banner.segments import FEWEST_RESPONDENTS
from gai_core.design.terms import NONE, Attribute, Term
from gai_core.engine.arrays import Floats, Integers
from gai_core.individual.market import Market
from gai_core.individual.scenario import Scenario
from gai_core.individual.simulator import RULES
from gai_core.insights.decisions.profiles import (
    example_product,
    market_rows,
    points_of,
    products_of,
    value_of,
)
from gai_core.reports import colours
from gai_core.reports.tables import FINE_PERCENT
from gai_core.reports.text_fit import clean
from gai_core.settings.presentation import MOST_PRODUCTS

_ROWS = 6000
_FEWEST_TO_CENTRE = 4
_EVERYONE, _YES, _NO = "Everyone", "Yes", "No"
# A product that is not on offer has this utility, and first choice sharpens utilities this much.
_ABSENT, _SHARPNESS = -1e4, 1e6
_RULE, _SEGMENT, _NAMES, _OFFERED, _FIRST = 3, 4, 6, 7, 8
_INPUT = {
    "bg_color": "#FFFBE6",
    "border": 1,
    "border_color": colours.RULE,
    "align": "center",
    "text_wrap": True,
}


def simulated_people(market: Market, rng: np.random.Generator) -> tuple[Floats, Integers, Floats]:
    """A few draws (n, d) of each person's utilities in a random order, whose they are, and weights.

    Best guesses alone would overstate the leader's share. Centring a person's few draws on the mean
    of all of theirs takes out most of the noise of having few.
    """
    people = rng.permutation(np.flatnonzero(market.usual))[:_ROWS]
    each, draws = min(_ROWS // len(people), len(market.beta)), len(market.beta)
    picked = (
        rng.integers(draws, size=len(people)) + np.arange(each)[:, None] * draws // each
    ) % draws
    beta = market.beta[picked, :, people].astype(float)
    if each >= _FEWEST_TO_CENTRE:
        gaps = (beta - beta.mean(axis=0)) * np.sqrt(each / (each - 1) * (1 - 1 / draws))
        beta = market.beta.mean(axis=0, dtype=float).T[people] + gaps
    order = rng.permutation(each * len(people))
    whose = np.tile(people, each)[order]
    return beta.reshape(-1, beta.shape[2])[order], market.people[whose], market.usual[whose]


def client_simulator(scenario: Scenario, title: str, stamp: str) -> bytes:
    saved = BytesIO()
    with Workbook(saved, {"in_memory": True}) as book:
        book.set_properties({"title": clean(title), "comments": stamp})
        _Simulator(book, scenario).write(title, stamp)
    return saved.getvalue()


class _Simulator:
    def __init__(self, book: Any, scenario: Scenario) -> None:
        self.book = book
        self.scenario = scenario
        self.view = scenario.view
        self.terms = scenario.fit.tasks.terms
        self.front, self.lists, self.coded, self.people = map(
            book.add_worksheet, ("Simulator", "Lists", "Coding", "People")
        )
        self.accent = colours.readable(self.view.result.study.report.accent)
        self.offered = products_of(self.view.result)
        self.has_none = self.view.result.design.has_none
        spare = range(len(self.offered), MOST_PRODUCTS)
        self.products = [
            *self.offered,
            *(example_product(self.view.attributes, at) for at in spare),
        ]
        self.options = MOST_PRODUCTS + self.has_none
        self.shares_row = _FIRST + len(self.view.attributes)
        self.input = book.add_format(_INPUT)
        self._lists = 0

    def write(self, title: str, stamp: str) -> None:
        front = self.front
        front.hide_gridlines(2)
        front.set_landscape()
        front.fit_to_pages(1, 1)
        front.set_column(0, 0, 22)
        front.set_column(1, self.options, 16)
        front.write_string(
            0, 0, clean(title), self._style(font_size=20, bold=True, font_color=self.accent)
        )
        front.write_string(
            1,
            0,
            "Change any yellow cell, and the shares follow.",
            self._style(font_color=colours.MUTED),
        )
        self._products()
        shares = self._people(self._coding())
        self._shares(shares)
        notes = [
            "The shares average over simulated people, drawn from the study's individual "
            "utilities. They are within about a point of the report's, which has the "
            "intervals.",
            "Sales also depend on awareness and distribution.",
            stamp,
        ]
        for at, note in enumerate(notes):
            front.write_string(
                self.shares_row + 19 + at,
                0,
                clean(note),
                self._style(font_color=colours.MUTED, font_size=9),
            )

    def _style(self, **look: Any) -> Any:
        return self.book.add_format({"valign": "vcenter", **look})

    def _list(self, labels: list[str]) -> tuple[str, list[str]]:
        """The range that holds them, and each one's cell."""
        at, self._lists = self._lists, self._lists + 1
        for row, label in enumerate(labels):
            self.lists.write_string(row, at, clean(label))
        cells = [f"Lists!{xl_rowcol_to_cell(row, at, True, True)}" for row in range(len(labels))]
        return f"Lists!{xl_range_abs(0, at, len(labels) - 1, at)}", cells

    def _drop_down(self, row: int, column: int, source: str, value: str) -> None:
        # As text, or Excel would turn a level such as 1-2 into a date.
        style = self._style(**_INPUT, num_format="@")
        self.front.write_string(row, column, clean(value), style)
        self.front.data_validation(
            row,
            column,
            row,
            column,
            {"validate": "list", "source": f"={source}", "ignore_blank": False},
        )

    def _choice(self, row: int, label: str, labels: list[str], value: str) -> list[str]:
        source, cells = self._list(labels)
        self.front.write_string(row, 0, label, self._style(bold=True))
        self.front.merge_range(row, 1, row, 2, "")
        self._drop_down(row, 1, source, value)
        return cells

    def _products(self) -> None:
        view, front = self.view, self.front
        header = self._style(
            bold=True,
            font_color=colours.WHITE,
            bg_color=self.accent,
            align="center",
            text_wrap=True,
        )
        for at, name in enumerate(
            ["", *(each.name for each in self.products), *[NONE] * self.has_none]
        ):
            front.write_string(_NAMES, at, clean(name), header)
        front.write_string(_OFFERED, 0, "On offer", self._style(bold=True))
        source, _ = self._list([_YES, _NO])
        for at in range(MOST_PRODUCTS):
            self._drop_down(_OFFERED, 1 + at, source, _YES if at < len(self.offered) else _NO)
        self.levels: dict[Attribute, list[str]] = {}
        for row, each in enumerate(view.attributes, start=_FIRST):
            front.write_string(
                row, 0, clean(view.name(each)), self._style(bold=True, text_wrap=True)
            )
            values = [product.profile[each.name] for product in self.products]
            if each.levels:
                source, self.levels[each] = self._list(
                    [view.text(each, at) for at in points_of(each)]
                )
                for at, value in enumerate(values, start=1):
                    self._drop_down(row, at, source, view.text(each, value))
                continue
            low, high = min(each.low, *map(float, values)), max(each.high, *map(float, values))
            rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
            rule["error_message"] = f"The study tested {each.low:g} to {each.high:g}."
            front.write_row(row, 1, values, self.input)
            front.data_validation(
                row,
                1,
                row,
                MOST_PRODUCTS,
                {"validate": "list", "source": [0, 1]} if each.is_flag else rule,
            )

    def _cell(self, attribute: Attribute, product: int) -> str:
        return f"Simulator!{xl_rowcol_to_cell(_FIRST + self.view.attributes.index(attribute), 1 + product)}"

    def _formula(self, term: Term, product: int) -> str:
        if term.factors:
            return "*".join(self._formula(each, product) for each in term.factors)
        if (attribute := term.attribute) not in self.view.attributes:
            return repr(value_of(term, {}))
        assert attribute is not None
        cell = self._cell(attribute, product)
        if attribute.levels:
            return f"IF(EXACT({cell},{self.levels[attribute][attribute.levels.index(str(term.level))]}),1,0)"
        if not attribute.knots:
            return f"LN({cell})" if attribute.logged else cell
        # A broken line is its first stretch, plus a bend at each inner knot.
        knots, heights = np.array(attribute.knots), 1.0 * (np.array(attribute.labels) == term.level)
        bends = np.diff(np.diff(heights) / np.diff(knots), prepend=0).tolist()
        parts = [
            f"({bend!r})*MAX({cell}-({knot!r}),0)"
            for bend, knot in zip(bends[1:], attribute.knots[1:], strict=False)
        ]
        return f"(({bends[0]!r})*({cell}-({attribute.knots[0]!r}))+{'+'.join(parts) or 0})"

    def _coding(self) -> Floats:
        """A row of the terms' values for each option, then whether it is on offer and is filled in."""
        rows, d = market_rows(self.terms, self.products, self.has_none), len(self.terms)
        self.coded.write_row(0, 0, [*(f"Term {at + 1}" for at in range(d)), "Absent", "Filled in"])
        for at, row in enumerate(rows):
            if at == MOST_PRODUCTS:
                self.coded.write_row(1 + at, 0, [*row, 0, 1])
                continue
            for place, term in enumerate(self.terms):
                self.coded.write_formula(
                    1 + at, place, f"=IFERROR(1*{self._formula(term, at)},0)", None, row[place]
                )
            is_on = f'Simulator!{xl_rowcol_to_cell(_OFFERED, 1 + at)}="{_YES}"'
            self.coded.write_formula(
                1 + at, d, f"=IF({is_on},0,{_ABSENT})", None, _ABSENT * (at >= len(self.offered))
            )
            checks = [
                f"SUMPRODUCT(1*EXACT({self._cell(a, at)},{self.levels[a][0]}:{self.levels[a][-1].split('!')[1]}))>0"
                if a.levels
                else f"AND(ISNUMBER({self._cell(a, at)}){f',{self._cell(a, at)}>0' * a.logged})"
                for a in self.view.attributes
            ]
            self.coded.write_formula(
                1 + at, d + 1, f"=IF({is_on},IF(AND({','.join(checks)}),1,0),1)", None, 1
            )
        return rows

    def _people(self, rows: Floats) -> Floats:
        """Each one's utilities, weight and segments, and then the work. Returns today's shares."""
        scenario, sheet, d, k = self.scenario, self.people, len(self.terms), self.options
        market = scenario.fit.market(scenario.fit.lead)
        beta, whose, weights = simulated_people(market, np.random.default_rng(scenario.fit.seed))
        beta, weights = beta.astype(np.float32).astype(float), weights / weights.mean()
        traits, labels = scenario.fit.traits.segments, [_EVERYONE]
        codes = np.zeros((len(whose), len(traits) + 1), dtype=int)
        for at, (name, levels) in enumerate(traits.items(), start=1):
            for code, level in enumerate(levels.names):
                # Smaller segments could single a person out.
                if (
                    scenario.humans_in({name: level}) >= FEWEST_RESPONDENTS
                    and (levels.codes[whose] == code).any()
                ):
                    codes[levels.codes[whose] == code, at] = len(labels)
                    labels.append(
                        f"{self.view.names.column(name)}: {self.view.names.level(name, level)}"
                    )
        rule = self.view.settings.rule
        first_choice = self._choice(_RULE, "Rule", [*RULES.values()], RULES[rule])[1]
        cells = self._choice(_SEGMENT, "For", labels, _EVERYONE)
        sharpness = 1 if rule == "preference" else _SHARPNESS
        picked = "+".join(
            f"{at}*EXACT(Simulator!B{_SEGMENT + 1},{cell})" for at, cell in enumerate(cells)
        )
        self.coded.write_formula(
            k + 2, 0, f"=IF(Simulator!B{_RULE + 1}={first_choice},{_SHARPNESS},1)", None, sharpness
        )
        self.coded.write_formula(k + 3, 0, f"={picked}", None, 0)
        self.coded.write_column(k + 2, 1, ["Sharpness", "Segment"])
        self.sharpness, segment = f"Coding!$A${k + 3}", f"Coding!$A${k + 4}"

        utility = beta @ rows.T + _ABSENT * np.isin(
            np.arange(k), range(len(self.offered), MOST_PRODUCTS)
        )
        best = utility.max(axis=1)
        scores = np.exp(np.maximum(sharpness * (utility - best[:, None]), -700))
        self.first = d + 1 + codes.shape[1]
        sheet.write_row(
            0, 0, [*(f"Term {at + 1}" for at in range(d)), "Weight", *["Segment"] * codes.shape[1]]
        )
        sheet.write_row(
            0, self.first, [*(f"Option {at + 1}" for at in range(k)), "Best", "Counts for"]
        )
        for row in range(1, len(beta) + 1):
            sheet.write_row(row, 0, [*beta[row - 1], weights[row - 1], *codes[row - 1]])
            own = xl_range(row, 0, row, d - 1)
            options = xl_range(row, self.first, row, self.first + k - 1)
            for at in range(k):
                formula = (
                    f"=SUMPRODUCT({own},Coding!{xl_range_abs(1 + at, 0, 1 + at, d - 1)})+"
                    f"Coding!{xl_rowcol_to_cell(1 + at, d, True, True)}"
                )
                sheet.write_formula(row, self.first + at, formula, None, utility[row - 1, at])
            sheet.write_formula(row, self.first + k, f"=MAX({options})", None, best[row - 1])
            is_in = f"(COUNTIF({xl_range(row, d + 1, row, self.first - 1)},{segment})>0)"
            total = f"SUMPRODUCT(EXP({self.sharpness}*({options}-{xl_rowcol_to_cell(row, self.first + k)})))"
            sheet.write_formula(
                row,
                self.first + k + 1,
                f"={xl_rowcol_to_cell(row, d)}*{is_in}/{total}",
                None,
                weights[row - 1] / scores[row - 1].sum(),
            )
        self.count = len(beta)
        return weights / scores.sum(axis=1) @ scores

    def _shares(self, totals: Floats) -> None:
        front, row, k, d = self.front, self.shares_row, self.options, len(self.terms)
        best, counts = (
            f"People!{xl_range_abs(1, self.first + at, self.count, self.first + at)}"
            for at in (k, k + 1)
        )
        style = self._style(
            bold=True,
            font_size=14,
            font_color=self.accent,
            top=2,
            align="center",
            num_format=FINE_PERCENT.code,
        )
        front.write_string(row, 0, "Share", self._style(bold=True, font_size=14, top=2))
        front.set_row(row, 28)
        is_ready = f"AND(MIN(Coding!{xl_range_abs(1, d + 1, k, d + 1)})=1,MAX(Coding!{xl_range_abs(1, d, k, d)})=0)"
        for at, total in enumerate(totals):
            own = f"People!{xl_range_abs(1, self.first + at, self.count, self.first + at)}"
            self.coded.write_formula(
                1 + at,
                d + 2,
                f"=SUMPRODUCT({counts},EXP({self.sharpness}*({own}-{best})))",
                None,
                total,
            )
            share = f"Coding!{xl_rowcol_to_cell(1 + at, d + 2)}/SUM(Coding!{xl_range_abs(1, d + 2, k, d + 2)})"
            front.write_formula(
                row,
                1 + at,
                f'=IF({is_ready},{share},"Check the cells")',
                style,
                total / totals.sum(),
            )
        chart = self.book.add_chart({"type": "column"})
        chart.add_series(
            {
                "categories": ["Simulator", _NAMES, 1, _NAMES, k],
                "values": ["Simulator", row, 1, row, k],
                "values_data": (totals / totals.sum()).tolist(),
                "fill": {"color": self.accent},
                "gap": 60,
                "data_labels": {"value": True, "num_format": '[<0.0005]"";0.0%'},
            }
        )
        chart.set_legend({"none": True})
        chart.set_y_axis({"num_format": "0%", "min": 0, "major_gridlines": {"visible": False}})
        chart.set_size({"width": 117 * k + 150, "height": 330})
        front.insert_chart(row + 2, 0, chart, {"x_offset": 4})
