"""A group's own warnings reach the comparison."""

import numpy as np
import pandas as pd

from gai_core import Study, analyse
from gai_core.banner.sections import gap_sections
from tests.banner.helpers import banner_of


def test_a_level_that_is_rare_in_one_group_only_is_warned_of():
    row = np.arange(400)
    frame = pd.DataFrame({"y": np.random.default_rng(0).normal(size=400), "half": row // 200})
    frame["plan"] = np.where((row < 100) | (row > 396), "pro", "free")
    result = analyse(frame, Study(family="linear", outcome="y", covariates=("plan",)))
    section = gap_sections(banner_of(frame, result, "half", compare="effects"))[0]
    assert not result.design.warnings
    assert [alert[:7] for alert in section.alerts if '"pro" in "plan" (3)' in alert] == ['In "1":']
