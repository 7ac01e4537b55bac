"""The one path from a table to a design: settle the roles, take the kind's rows, and build."""

from dataclasses import replace

import pandas as pd

from gai_core.design.build import Design, build_design
from gai_core.design.rows import with_columns
from gai_core.errors import InputError, quoted
from gai_core.interpret.prices import price_columns
from gai_core.kinds.registry import kind_of
from gai_core.kinds.support import Unsupported, unsupported, without
from gai_core.messages import Remarks
from gai_core.settings.study import Study


def checked_design(frame: pd.DataFrame, study: Study) -> Design:
    """Raises `InputError` if the settings do not suit the kind of study or the data."""
    remarks = Remarks()
    frame, study = settled(frame, study, remarks)
    kind = kind_of(study)
    if traits := kind.traits(study):
        remarks.note(
            "traits_predict",
            "No effect is estimated for {columns}, which can only help to predict answers, and "
            "who gave one.",
            columns=quoted(traits),
            advice="To compare groups of people, use Segments on Decisions.",
        )
    rows = kind.rows(frame, study, remarks)
    design = build_design(rows, study, kind.effects(study), traits, remarks)
    design = kind.arranged(design, rows, remarks)
    units = design.units
    return replace(
        design,
        units=units if rows.origin is None else replace(units, rows=rows.origin[units.rows]),
        notes=tuple(dict.fromkeys(remarks.notes)),
        warnings=tuple(dict.fromkeys(remarks.warnings)),
    )


def settled(frame: pd.DataFrame, study: Study, remarks: Remarks) -> tuple[pd.DataFrame, Study]:
    """The checked table, and the study with every role named. Nothing later looks for one."""
    frame = with_columns(frame, study.covariates)
    prices = _prices(frame, study)
    price = next(iter(prices), "")
    kind = kind_of(study.with_price(price))
    if study.traits not in kind.families:
        raise InputError(
            f'{kind.noun[0].upper()}{kind.noun[1:]} cannot have the family "{study.family}". '
            f"Pick from {quoted(family.name for family in kind.families)}."
        )
    spare = unsupported(kind, study, price)
    if study.unsupported == "refuse" and (refused := [each for each in spare if each.matters]):
        raise InputError(" ".join(each.refusal for each in refused))
    if prices[1:] and price != study.price and (study.traits.is_share or study.rates_profiles):
        remarks.warn(
            "guessed_price",
            'The price was taken to be "{price}", and not {others}.',
            price=price,
            others=quoted(prices[1:]),
            advice='Pick the price on the Model page (the setting "decisions.price").',
        )
    study = without(study, spare).with_price(price)
    frame = with_columns(frame, study.columns)
    return frame, study.replace(kind=kind.name, **kind.settle(frame, study, remarks))


def price_in(frame: pd.DataFrame, study: Study) -> str:
    """The column that `settled` would take as the price, or "". The study may be unfinished."""
    return next(iter(_prices(frame, study)), "")


def spare_settings(frame: pd.DataFrame, study: Study) -> list[Unsupported]:
    """What `settled` would refuse or set aside. The study may be unfinished."""
    price = price_in(frame, study)
    return unsupported(kind_of(study.with_price(price)), study, price)


def _prices(frame: pd.DataFrame, study: Study) -> list[str]:
    return price_columns(frame, study) if kind_of(study).takes("decisions.price") else []
