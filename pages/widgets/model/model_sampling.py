"""The Model page's controls for who got a human answer, and whom the results describe."""

from functools import partial

import streamlit as st

from gai_core.design.weights import observed_shares
from gai_core.settings.names import LABELLING
from pages.widgets import controls, needs, show, state
from pages.widgets.model.model_roles import catalogue, column, levels_of, titled

_MOST_LEVELS = 24
_PANEL_WITHOUT_AI = "The humans are a panel, and the rows with no answer are the market (GAI-DR)"


def labelling() -> None:
    names = LABELLING if state.draft().has_ai else LABELLING | {"panel": _PANEL_WITHOUT_AI}
    picked = controls.bound(
        st.radio,
        "Who got a human answer?",
        "setting labelling",
        state.setting("labelling"),
        pick_labelling,
        options=LABELLING,
        format_func=names.get,
        help="If some kinds of people were likelier to be asked, every method must allow for it.",
    )
    if picked == "known":
        column(
            "Chance of a human answer", "label_probability", "Above 0 and at most 1, on every row."
        )
    if picked != "random":
        st.caption(
            "When the humans are not a random sample, GAI can be less precise than human-only."
        )


def pick_labelling(labelling: str) -> None:
    state.change(labelling=labelling, label_probability=None)


def weights() -> None:
    column("Survey weights (GAI-W)", "weights", "Every method is weighted to match.")
    targets = state.setting("target_shares")
    offered = state.from_table(
        "few levels",
        lambda: [name for name in catalogue().single if 1 < len(levels_of(name)) <= _MOST_LEVELS],
    )
    controls.bound(
        st.multiselect,
        "Weight to target shares of",
        "setting target columns",
        list(targets),
        _pick_target_columns,
        options=list(dict.fromkeys([*offered, *targets])),
        format_func=titled(),
        placeholder="None",
        help="Type the market's share of each level, and the weights are worked out (raking).",
    )
    for name, shares in targets.items():
        st.caption(
            show.plain(f"Target shares of {name}, in percent. Total: {sum(shares.values()):g}")
        )
        with st.container(horizontal=True):
            for level, share in shares.items():
                key, store = f"target {name!r} {level!r}", partial(_set_share, name, level)
                controls.bound(
                    st.number_input, show.plain(level), key, share, store, step=1.0, width=170
                )


def _pick_target_columns(names: list[str]) -> None:
    targets, frame = state.setting("target_shares"), needs.table().frame
    state.change(
        target_shares={name: targets.get(name) or observed_shares(frame[name]) for name in names}
    )


def _set_share(name: str, level: str, share: float | None) -> None:
    targets = state.setting("target_shares")
    state.change(target_shares={**targets, name: {**targets[name], level: share or 0.0}})
