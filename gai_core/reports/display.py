"""The names that a client sees.

Names are swapped in the model's terms before any sentence is written, never in finished text,
where a level called "a" would corrupt every other word.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from gai_core.analysis import Result
from gai_core.design.terms import INTERCEPT, Attribute, Term, crossed
from gai_core.insights.phrases import average_of
from gai_core.interpret.column_names import unused
from gai_core.reports.tables import ReportTable


@dataclass(frozen=True)
class Names:
    """Display names for the answer's column, the attributes and their levels. No two collide."""

    columns: Mapping[str, str]
    levels: Mapping[str, Mapping[str, str]]

    @classmethod
    def of(cls, result: Result) -> "Names":
        report, levels = result.study.report, renamable(result)
        return cls(
            apart(levels, report.names),
            {name: apart(own, report.levels.get(name, {})) for name, own in levels.items()},
        )

    def column(self, name: str) -> str:
        return self.columns.get(name, name)

    def level(self, column: str, level: str) -> str:
        return self.levels.get(column, {}).get(level, level)

    def attribute(self, attribute: Attribute) -> Attribute:
        name, reference = attribute.name, attribute.reference
        return replace(
            attribute,
            name=self.column(name),
            levels=tuple(self.level(name, level) for level in attribute.levels),
            reference=reference and self.level(name, reference),
        )


def renamable(result: Result) -> dict[str, tuple[str, ...]]:
    """Each column that is shown by name, with its levels."""
    found = {attribute.name: attribute.levels for attribute in result.design.attributes}
    for name in (*result.study.decisions.banner_columns, *result.study.decisions.traits):
        found.setdefault(name, ())
    if not result.study.traits.in_tasks:
        found[result.study.outcome] = result.design.categories
    return found


def displayed(result: Result) -> Result:
    """The same fits under their display names, for writing and drawing only."""
    report, outcome = result.study.report, result.study.outcome
    if not (report.names or report.levels):
        return result
    names = Names.of(result)
    design = replace(
        result.design,
        study=result.design.study.with_price(names.column(result.design.study.price)),
        terms=tuple(_term(term, names, outcome) for term in result.design.terms),
        categories=tuple(names.level(outcome, each) for each in result.design.categories),
    )
    # A name must not be swapped a second time.
    spent = report.replace(names={}, levels={})
    study = result.study.model_copy(update={"outcome": names.column(outcome), "report": spent})
    return replace(result, study=study, design=design)


def plain_terms(result: Result) -> dict[str, str]:
    """Each term's label in an analyst's words, under display names. No two are alike."""
    return dict(zip(result.terms, term_labels(result), strict=True))


def term_labels(result: Result) -> list[str]:
    """The same in the terms' order, since two display names could spell one term's name."""
    shown = displayed(result)
    labels: dict[str, None] = {}
    for term in shown.design.terms:
        labels[unused(_plain(term, shown), labels)] = None
    return list(labels)


def with_term_names(table: ReportTable, result: Result) -> ReportTable:
    """A table whose first column may hold terms."""
    shown = plain_terms(result)
    rows = tuple((shown.get(str(first), first), *rest) for first, *rest in table.rows)
    return replace(table, rows=rows)


def _plain(term: Term, result: Result) -> str:
    if term.attribute is None:
        label = term.name.removeprefix(f"{term.category}: ") if term.category else term.name
        label = _constant(result) if label == INTERCEPT else label
    elif result.study.item and term.level is not None:
        label = term.level
    else:
        label = " × ".join(map(_effect, term.factors or (term,)))
    return f"{label} (for {term.category})" if term.category else label


def _effect(term: Term) -> str:
    if term.level is not None:
        return f"{term.owner.name}: {term.level}"
    return f"{term.owner.name} (log scale)" if term.owner.logged else term.owner.name


def _constant(result: Result) -> str:
    """Beside covariates, the intercept is only the level from which their effects are measured."""
    family = result.study.traits
    if result.design.attributes:
        return "Baseline"
    if family.by_category:
        return "Share"
    return average_of(family, result.study.outcome)


def _term(term: Term, names: Names, outcome: str) -> Term:
    if term.attribute is None:
        own = Term(term.name.removeprefix(f"{term.category}: ") if term.category else term.name)
    elif term.factors:
        one, other = (names.attribute(factor.owner) for factor in term.factors)
        first, second = map(_place, term.factors)
        own = crossed(one, other)[first * len(other.terms) + second]
    else:
        own = names.attribute(term.attribute).terms[_place(term)]
    if term.category is None:
        return own
    category = names.level(outcome, term.category)
    return replace(own, name=f"{category}: {own.name}", category=category)


def _place(term: Term) -> int:
    return [each.level for each in term.owner.terms].index(term.level)


def apart(originals: Iterable[str], wanted: Mapping[str, str]) -> dict[str, str]:
    """Each name as it is shown, numbered if another is shown the same."""
    shown: dict[str, str] = {}
    for name in originals:
        shown[name] = unused(wanted.get(name, "").strip() or name, shown.values())
    return shown
