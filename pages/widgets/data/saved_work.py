"""Open a saved project, or apply saved settings to another file."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from gai_core import InputError, Study
from gai_core.files.limits import MOST_BYTES, MOST_UNPACKED_BYTES
from gai_core.files.source import SourceFile
from gai_core.messages import Message
from gai_core.project import Project, is_project, sample_title, settings_in
from gai_core.tables.next_wave import read_under
from pages.widgets import controls, show, state
from pages.widgets.ask import work
from pages.widgets.data import intake
from pages.widgets.keeping import tab
from pages.widgets.keeping.asking import with_transcript
from pages.widgets.model.model_kind import CONFIRMED
from pages.widgets.streamlit_internals import UploadedFile

CHANGES = "how the settings were adapted"


def opener() -> None:
    """Goes under the main uploader, where a project waits as a file that is no table."""
    if st.button("Open a saved project or settings", icon=":material/folder_open:"):
        _dialog()
    if (draft := intake.draft()) and draft.problem and is_project(draft.files.data):
        intake.dismiss()
        try:
            open_if_project(draft.files.data)
        except InputError as problem:
            show.error(problem)


def open_if_project(file: SourceFile) -> bool:
    """Whether the file was a project, which is then loaded. A damaged one raises `InputError`."""
    if not is_project(file):
        return False
    saved = Project.open(file)
    sample = state.SampleInfo(saved.simulated, saved.study, {}) if saved.simulated else None
    files = state.Files(saved.data, saved.ai_file, saved.embeddings)
    state.load(files, study=saved.study, sample=sample, attached=saved.attachments)
    state.change_view(CONFIRMED, True)
    return True


def current_project() -> Project:
    files, sample = state.files(), state.sample()
    assert files is not None
    simulated = sample.title if sample else sample_title(files.data)
    return Project(
        state.study(), files.data, files.ai, files.embeddings, simulated, state.attachments()
    )


def download(project: Project) -> Callable[[], bytes]:
    """With every reply that has come by the click. Raises `InputError` if it is too large."""
    project.check_size()
    space, journal, prompts = tab.workspace(), work.journal(), work.prompts_with_replies()

    def build() -> bytes:
        attachments = space.attached()
        if prompts:
            attachments = with_transcript(attachments, prompts, journal)
        return replace(project, attachments=attachments).to_bytes()

    return build


@st.dialog("Open a saved project or settings")
def _dialog() -> None:
    saved = _upload(
        "Project (.gai) or settings (.json)",
        "Both are saved from the Export page.",
        MOST_UNPACKED_BYTES,
    )
    try:
        if saved and (open_if_project(saved) or _applied(settings_in(saved))):
            st.rerun()
    except InputError as problem:
        show.error(problem)


def _applied(study: Study) -> bool:
    loaded = state.files()
    data = _upload(
        "The data to apply them to",
        "Such as the next wave of the study. Letter case in column names does not matter.",
    )
    with st.expander("The AI's answers or embeddings are in other files"):
        ai = _upload("AI answers", "Only if they are not in the data file.")
        embeddings = _upload("Embeddings (.npy)", "Only if the settings use them.")
    files = state.Files(data, ai, embeddings) if data else loaded
    label = f"Apply to {show.plain(files.data.name)}" if files else "Apply"
    skip_missing = st.checkbox("Apply them without any columns that the data lacks")
    if not st.button(label, type="primary", disabled=files is None) or files is None:
        return False
    study, table = read_under(
        study, files.data, ai_file=files.ai, embeddings=files.embeddings, skip_missing=skip_missing
    )
    state.load(files, study=study)
    state.change_view(CHANGES, [str(note) for note in table.notes if isinstance(note, Message)])
    state.change_view(CONFIRMED, True)
    return True


def _upload(label: str, explanation: str, most_bytes: int = MOST_BYTES) -> SourceFile | None:
    upload: UploadedFile | None = controls.upload(label, help=explanation, most_bytes=most_bytes)
    return SourceFile(upload.name, upload.getvalue()) if upload else None
