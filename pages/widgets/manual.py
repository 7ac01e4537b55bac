"""The pages of docs/, drawn in the app with their pictures and links."""

import re
from pathlib import Path

import streamlit as st

from pages.widgets import show

FOLDER = Path(__file__).resolve().parents[2] / "docs"
FIRST = "guide"
_BLOCK = re.compile(r"(^```.*?^```$|^#+ [^\n]*|!\[[^\]]*\]\([^)]*\))", re.MULTILINE | re.DOTALL)
_INLINE = re.compile(r"`[^`]*`|\[(?P<text>[^\[\]]*)\]\((?P<target>[^)\s]*)\)|\$")
# Streamlit opens every link in a new tab. It follows the browser's history in place.
_STAY_IN_THIS_TAB = """<script>
window.followManual ??= event => {
  const link = event.target.closest('a[href^="guide?page="]:not([data-testid])');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.pushState(null, "", link.href);
  dispatchEvent(new PopStateEvent("popstate"));
};
document.addEventListener("click", window.followManual);
setTimeout(() => {
  const heading = document.getElementById(location.hash.slice(1));
  if (heading) heading.scrollIntoView();
  else document.querySelector(".stMain").scrollTo(0, 0);
}, 300);
</script>"""


def pages() -> dict[str, str]:
    """Each page's title by its file's name, with the guide first."""
    files = sorted(FOLDER.glob("*.md"), key=lambda file: (file.stem != FIRST, file.stem))
    return {file.stem: file.read_text("utf-8").partition("\n")[0].lstrip("# ") for file in files}


def render(name: str) -> None:
    """All but the title. Files that the text links to are offered under it."""
    body = (FOLDER / f"{name}.md").read_text("utf-8").partition("\n")[2]
    for at, block in enumerate(_BLOCK.split(body)):
        if at % 2 == 0:
            _prose(block, f"{name} {at}")
        elif block.startswith("#"):
            marks, title = block.split(" ", 1)
            # GitHub's rule for anchors, which the links are written for.
            anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            (st.header if len(marks) <= 2 else st.subheader)(title, anchor=anchor)
        elif block.startswith("```"):
            st.markdown(block)
        elif picture := _file(block[block.rindex("(") + 1 : -1]):
            st.container(border=True).image(picture)
    # The page's name makes the script a new one, so that it runs again.
    st.html(f"{_STAY_IN_THIS_TAB}<i hidden>{name}</i>", unsafe_allow_javascript=True)


def _prose(text: str, key: str) -> None:
    files: dict[Path, None] = {}

    def rewritten(found: re.Match[str]) -> str:
        target = found["target"]
        if target is None:
            return r"\$" if found[0] == "$" else found[0]
        if target.startswith(("#", "https://", "http://")):
            return found[0]
        path, mark, anchor = target.partition("#")
        if (file := _file(path)) and file.suffix == ".md":
            return f"[{found['text']}](guide?page={file.stem}{mark}{anchor})"
        if file:
            files[file] = None
        return found["text"]

    if text.strip():
        st.markdown(_INLINE.sub(rewritten, text))
    for file in files:
        st.download_button(
            show.plain(file.name),
            file.read_bytes,
            file.name,
            key=f"{key} {file}",
            icon=":material/download:",
            on_click="ignore",
        )


def _file(target: str) -> Path | None:
    """Only the manual's own files are installed with the app."""
    path = (FOLDER / target).resolve()
    return path if path.is_relative_to(FOLDER) and path.is_file() else None
