"""Refuse a study whose effects the human answers cannot tell apart, and say why."""

from itertools import product

import numpy as np

from gai_core.design.covariates import Coded
from gai_core.design.terms import Attribute, Term, attributes_in, pairs_in
from gai_core.design.units import Units
from gai_core.engine.arrays import Flags, Floats, as_rows
from gai_core.engine.sample import Sample
from gai_core.errors import InputError, counted, listed, quoted
from gai_core.messages import Remarks
from gai_core.settings.study import Study

FEW_RESPONDENTS = 30
_FEW_AT_A_LEVEL = 10
_COLLINEAR = 1e-9


def check_human_answers(y: Floats, answered: Flags, study: Study) -> None:
    if not answered.any():
        raise InputError(
            f'"{study.outcome}" has no human answers. Pick the column that holds them: the AI\'s '
            "answers cannot be corrected without some."
        )
    given = y[answered]
    if not study.traits.in_tasks and (given == given[0]).all():
        raise InputError(
            f'Every human answer in "{study.outcome}" is the same, so there is nothing to '
            "estimate. Check that it is the right column."
        )


def check_spread(spread: Floats, terms: tuple[Term, ...], study: Study) -> None:
    if (spread == 0).any():
        _check_interactions(terms, spread == 0, "")
        how = "the same for every alternative of a task" if study.traits.in_tasks else "constant"
        raise InputError(
            f"{_columns(terms, spread == 0)} is {how}, so its effect cannot be estimated. "
            "Take it out of the covariates. To compare groups of people, use Segments on Decisions."
        )


def check_sample(sample: Sample, terms: tuple[Term, ...], study: Study, remarks: Remarks) -> None:
    humans, d = sample.humans, len(terms)
    people = counted(humans.respondents, "respondent")
    cross_fitted = study.learner != "as_is" and not sample.answered.all()
    if humans.respondents < (study.folds if cross_fitted else 2):
        raise InputError(
            f'"{study.outcome}" has human answers from only {people}, and at least '
            f"{study.folds if cross_fitted else 2} are needed. Collect more human answers, check the "
            "respondent column, or lower the number of folds under Advanced."
        )
    if len(humans.y) <= d:
        raise InputError(
            f'"{study.outcome}" has {counted(len(humans.y), "human answer")}, too few for a model '
            f"with {d} effects to estimate. Use fewer covariates, or collect more human answers."
        )
    if (tied := _collinear(humans)).any():
        where = "" if _collinear(sample).any() else " among the rows with a human answer"
        _check_interactions(terms, tied, where)
        raise InputError(
            f"{_columns(terms, tied)} cannot be estimated{where}: each is constant or follows "
            "from the others (collinear). Take one of them out of the covariates."
        )
    if pairs := pairs_in(terms):
        bases = dict.fromkeys(_base(each) for pair in pairs for each in pair)
        remarks.note(
            "interactions",
            "In the table of estimates, a term that is in an interaction is its effect where the "
            "other column is at its base ({bases}). Charts and findings give average effects.",
            bases=listed(bases, 8),
        )
    if humans.respondents < FEW_RESPONDENTS:
        remarks.warn(
            "few_respondents",
            "Only {people} gave human answers. Below about {enough}, the intervals and the saving "
            "are themselves rough, so treat the results as a first look.",
            people=people,
            enough=FEW_RESPONDENTS,
        )


def check_rare_levels(coded: Coded, units: Units, answered: Flags, remarks: Remarks) -> None:
    """Warn of levels that few people saw, unless the whole study is warned of as small."""
    with_levels = [found for found in attributes_in(coded.terms) if found.levels or found.is_flag]
    respondent = units.respondent[answered]
    if not with_levels or np.count_nonzero(np.bincount(respondent)) < FEW_RESPONDENTS:
        return
    met: dict[str, Flags] = {}
    for attribute in with_levels:
        seen = {
            term.level or "1": coded.X[..., at][answered] != 0
            for at, term in enumerate(coded.terms)
            if term.attribute == attribute
        }
        if seen:
            others = np.logical_or.reduce(list(seen.values()))
            seen[attribute.reference or "0"] = units.products[answered] & ~others
        met |= {f'"{level}" in "{attribute.name}"': where for level, where in seen.items()}
    people = {
        name: np.count_nonzero(np.bincount(respondent[where.any(axis=1)]))
        for name, where in (met | _cells(coded, units, answered)).items()
    }
    rare = [f"{name} ({count})" for name, count in people.items() if count < _FEW_AT_A_LEVEL]
    if rare:
        remarks.warn(
            "rare_levels",
            "Fewer than {enough} people gave human answers for {levels}. Intervals that compare "
            "such a level with others are often too narrow.",
            enough=_FEW_AT_A_LEVEL,
            levels=listed(rare),
            advice="Merge it with another level, or collect more human answers for it.",
        )


def _cells(coded: Coded, units: Units, answered: Flags) -> dict[str, Flags]:
    """Where (m, k) people met each level, or pair of levels, that an interaction has effects for."""
    cells = {}
    for pair in pairs_in(coded.terms):
        sides = [
            {
                f'"{level}" in "{each.name}"': each.values[answered] == code
                for code, level in enumerate(each.levels or ("0", "1"))
            }
            for each in pair
            if each.values is not None and (each.levels or each.is_flag)
        ]
        for cell in product(*(side.items() for side in sides)) if sides else ():
            names, places = zip(*cell, strict=True)
            cells[" with ".join(names)] = np.logical_and.reduce([units.products[answered], *places])
    return cells


def _check_interactions(terms: tuple[Term, ...], marked: Flags, where: str) -> None:
    picked = [term for term, is_marked in zip(terms, marked, strict=True) if is_marked]
    # Where two columns are themselves tied, so are their interactions, which are not to blame.
    crossing = [term for term in picked if term.factors]
    paired = {own.attribute for term in crossing for own in term.factors}
    if crossing and all(t.factors or t.attribute in {None, *paired} for t in picked):
        raise InputError(
            f"The interaction {quoted(dict.fromkeys(term.owner.name for term in crossing))} cannot "
            f"be estimated{where}: some combination never occurs, or follows from the other effects "
            f"({quoted(map(_combination, crossing))}). Remove the interaction, or merge levels."
        )


def _combination(term: Term) -> str:
    return " with ".join(own.level or own.owner.name for own in term.factors)


def _base(attribute: Attribute) -> str:
    base = f'"{attribute.reference}"' if attribute.reference else int(attribute.logged)
    return f"{attribute.name} at {base}"


def _collinear(sample: Sample) -> Flags:
    rows = as_rows(sample.model.X)
    gram = rows.T @ rows
    eigenvalues, vectors = np.linalg.eigh(gram)
    flat = vectors[:, eigenvalues <= _COLLINEAR * gram.diagonal().max()]
    return (np.abs(flat) > 1e-4).any(axis=1)


def _columns(terms: tuple[Term, ...], marked: Flags) -> str:
    picked = [term for term, is_marked in zip(terms, marked, strict=True) if is_marked]
    names = [term.attribute.name for term in picked if term.attribute]
    return quoted(dict.fromkeys(names or [term.name for term in picked]), 10)
