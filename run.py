"""Set up and open GAI Workbench: `python run.py`. Run its tests: `python run.py test`.

This file uses the standard library alone. Other arguments go to the `gai` command.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def works() -> bool:
    """An environment breaks when its set-up was interrupted, or its Python was removed."""
    try:
        return subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode == 0
    except OSError:
        return False


def make_environment() -> None:
    print("Making .venv ...", file=sys.stderr, flush=True)
    shutil.rmtree(ENVIRONMENT, ignore_errors=True)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make .venv: {error}\nOn Debian or Ubuntu, install python3-venv first.")


def install(for_tests: bool) -> None:
    """Install what is needed, unless these very lists were installed before."""
    import tomllib

    wanted = ["-r", str(ROOT / "requirements.txt")]
    if for_tests:
        project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        wanted += project["optional-dependencies"]["test"]
    digest = hashlib.sha256((ROOT / "requirements.txt").read_bytes() + repr(wanted).encode())
    stamp = ENVIRONMENT / f"installed-{digest.hexdigest()[:16]}"
    if stamp.exists() and PYTHON.exists():
        return
    if not works():
        make_environment()
    print("Installing. The first time, this takes a few minutes ...", file=sys.stderr, flush=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", *wanted], stdout=sys.stderr):
        sys.exit("The installation failed. Check the internet connection, and run this again.")
    stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"GAI Workbench needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    install(testing)
    if testing:
        return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    os.environ["PYTHONPATH"] = path
    command = [str(PYTHON), "-m", "gai_core", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
