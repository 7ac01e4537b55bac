"""The manual, which opens at the guide. `/guide?page=method` opens another of its pages."""

import streamlit as st

from pages.widgets import manual, steps

pages = manual.pages()
name = st.query_params.get("page", manual.FIRST)
steps.begin("guide", pages.get(name))
if name not in pages:
    st.info("The manual has no such page. Here is the guide.")
    name = manual.FIRST
with st.popover("All pages of the manual", icon=":material/menu_book:", key=f"contents {name}"):
    for each, title in pages.items():
        st.page_link("pages/guide.py", label=title, query_params={"page": each})
manual.render(name)
