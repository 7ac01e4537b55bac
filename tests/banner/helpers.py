"""A result's banner, and its parts."""

from gai_core.banner.refits import refit
from gai_core.banner.segments import segments_of
from gai_core.banner.table import Banner
from gai_core.settings.presentation import BannerColumn


def banner_of(frame, result, *columns, **decisions):
    settings = result.study.decisions.replace(banner=columns, **decisions)
    return Banner(frame, result.shown_as(result.study.replace(decisions=settings)))


def refits(frame, result, column):
    return refit(frame, result, segments_of(frame, result, BannerColumn(column=column)))


def cells(banner, method=None):
    """The first measure's figures (rows, segments) under the first column."""
    block = banner.blocks[0]
    return block.columns[0].table(method or block.lead).figures.value
