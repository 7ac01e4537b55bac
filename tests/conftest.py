import os
from pathlib import Path

import pytest
import streamlit as st
from hypothesis import settings
from threadpoolctl import threadpool_limits

from gai_core.engine import hierarchy
from pages.widgets import hosting, visitor

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name == "test_coverage.py":
            item.add_marker(pytest.mark.simulation)
        if hasattr(item.module, "chromium"):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def public_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Tests run side by side, where more threads only get in each other's way."""
    with threadpool_limits(1, user_api="blas"):
        yield


@pytest.fixture(scope="session", autouse=True)
def own_computer(tmp_path_factory):
    """`AppTest` is a browser on the user's own computer, whose data folder is a temporary one.

    For a shared server, set `GAI_SHARED`.
    """
    folder = tmp_path_factory.mktemp("data-folder")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("GAI_")]:
            if name != "GAI_COMMAND":
                patch.delenv(name)
        patch.setattr(hosting, "_users_folder", lambda: folder)
        host = f"localhost:{st.get_option('server.port')}"
        patch.setattr(visitor, "headers", lambda: {"host": host})
        # Each `AppTest` is a new browser, unless a test says otherwise.
        patch.setattr(visitor, "cookie", lambda: visitor.secret_from(None))
        yield


@pytest.fixture(autouse=True)
def short_chains(monkeypatch):
    """Many tests make a conjoint's report, and are not about its individual utilities."""
    for name, value in (("BURN_IN", 50), ("FIRST_RUN", 100), ("FEWEST_EFFECTIVE", 0)):
        monkeypatch.setattr(hierarchy, name, value)
