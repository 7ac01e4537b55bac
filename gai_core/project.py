"""A saved project: the data files as they came, and the settings, in one ZIP file.

It holds data only. Opening one runs nothing and writes nothing. docs/saved-work.md has the format.
"""

import json
import shutil
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path, PurePath
from typing import Any

from gai_core.errors import InputError
from gai_core.files import limits
from gai_core.files.formats import from_disk
from gai_core.files.source import SourceFile
from gai_core.settings.study import Study
from gai_core.tables.read import read_for
from gai_core.tables.table import Table
from gai_core.version import __version__

ENDING = ".gai"
FORMAT = "GAI Workbench project"
FORMAT_VERSION = 2
_INDEX, _STUDY = "project.json", "study.json"
_ROLES = ("data", "ai_file", "embeddings")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    KeyError,
    TypeError,
    ValueError,
    RuntimeError,
)


@dataclass(frozen=True)
class Project:
    """`simulated` is the sample's title if the data is one of the simulated samples.

    `attachments` are other things kept with the study, such as a deck template, by name.
    """

    study: Study
    data: SourceFile
    ai_file: SourceFile | None = None
    embeddings: SourceFile | None = None
    simulated: str | None = None
    attachments: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    @classmethod
    def open(cls, file: SourceFile) -> "Project":
        try:
            with zipfile.ZipFile(BytesIO(file.content)) as archive:
                return cls._read(archive, file.name)
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(
                f'"{file.name}" is damaged, or is not a GAI Workbench project. Download or copy '
                "it again, or open the original data file."
            ) from None

    def table(self) -> Table:
        return read_for(self.study, self.data, ai_file=self.ai_file, embeddings=self.embeddings)

    def check_size(self) -> None:
        """Raises `InputError` if it is too large to be saved."""
        _check_sizes(
            f"project{ENDING}", {name: len(each) for name, each in self._members().items()}
        )

    def to_bytes(self) -> bytes:
        self.check_size()
        saved = BytesIO()
        with zipfile.ZipFile(saved, "w") as archive:
            for name, content in self._members().items():
                # With no date, the same project is always the same bytes.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        limits.check_project(f"project{ENDING}", saved.tell())
        return saved.getvalue()

    def _members(self) -> dict[str, bytes]:
        files = {role: file for role in _ROLES if (file := getattr(self, role))}
        index = {
            "format": FORMAT,
            "version": FORMAT_VERSION,
            "saved_by": __version__,
            "files": {role: file.name for role, file in files.items()},
            "simulated": self.simulated,
            "attachments": list(self.attachments),
        }
        members = {
            _INDEX: json.dumps(index, indent=2).encode(),
            _STUDY: self.study.to_json().encode(),
        }
        members |= {f"files/{role}": file.content for role, file in files.items()}
        return members | {f"attachments/{name}": each for name, each in self.attachments.items()}

    @classmethod
    def _read(cls, archive: zipfile.ZipFile, name: str) -> "Project":
        _check_sizes(name, {each.filename: each.file_size for each in archive.infolist()})

        def member(path: str) -> bytes:
            # In steps, since reading it whole takes twice its size.
            content = BytesIO()
            with archive.open(path) as opened:
                shutil.copyfileobj(opened, content)
            return content.getvalue()

        index = json.loads(member(_INDEX))
        _check_version(index, name)
        names, simulated = index["files"], index.get("simulated")
        files = {
            role: SourceFile(str(names[role]), member(f"files/{role}"))
            for role in _ROLES
            if role in names
        }
        title = str(simulated) if simulated else None
        attached = {
            str(each): member(f"attachments/{each}") for each in index.get("attachments", ())
        }
        return cls(Study.from_json(member(_STUDY)), simulated=title, attachments=attached, **files)


def is_project(file: SourceFile) -> bool:
    """By its ending, or, if it was renamed, by the name of its first member."""
    is_named = PurePath(file.name).suffix.lower() == ENDING
    return is_named or (file.content.startswith(b"PK") and file.content[30:42] == _INDEX.encode())


def data_or_project(path: Path) -> SourceFile:
    """A project holds several files, so it may be larger than one."""
    is_named = path.suffix.lower() == ENDING
    return from_disk(path, limits.check_project if is_named else limits.check_bytes)


def settings_in(file: SourceFile) -> Study:
    limits.check_settings(file.name, len(file.content))
    return Study.from_json(file.content)


def settings_at(path: Path) -> Study:
    return Study.from_json(from_disk(path, limits.check_settings).content)


def sample_title(file: SourceFile) -> str | None:
    """The title of the simulated sample that this file is, byte for byte."""
    package = Path(__file__).resolve().parent
    for folder in (package / "_app" / "sample_data", package.parent / "sample_data"):
        if (folder / "catalogue.json").is_file():
            for name, entry in json.loads((folder / "catalogue.json").read_bytes()).items():
                path = folder / f"{name}.csv"
                if path.stat().st_size == len(file.content) and path.read_bytes() == file.content:
                    return str(entry["title"])
    return None


def _check_sizes(name: str, sizes: Mapping[str, int]) -> None:
    """The same for saving and for opening, so that whatever is saved opens."""
    limits.check_project(name, sum(sizes.values()))
    for member in (_INDEX, _STUDY):
        limits.check_settings(member, sizes.get(member, 0))


def _check_version(index: Any, name: str) -> None:
    if index["format"] != FORMAT or index["version"] < 1:
        raise ValueError
    if index["version"] > FORMAT_VERSION:
        raise InputError(
            f'"{name}" was saved by a newer GAI Workbench, in format {index["version"]}. This '
            f"release reads formats up to {FORMAT_VERSION}. Update GAI Workbench to open it."
        )
