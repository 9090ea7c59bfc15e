"""Set provebook up in .venv beside this file, and use it. Needs only Python 3.11 or newer.

python start.py             run every job in params/
python start.py test [...]  run the tests; further arguments go to pytest
python start.py COMMAND...  any provebook command, such as: lab, review, audit outputs, --help
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up_step(name: str, depends_on: list[str], *arguments: str) -> None:
    """Run pip, unless it has already succeeded with these files as they are and in this place."""
    state = hashlib.sha256(os.fsencode(ROOT) + b"".join((ROOT / each).read_bytes() for each in depends_on)).hexdigest()
    stamp = VENV / f"installed-{name}"
    if stamp.is_file() and stamp.read_text() == state:
        return
    print(f"Installing {name} into .venv; the first time takes a few minutes.", file=sys.stderr, flush=True)
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps", *arguments]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr) != 0:
        sys.exit("The installation failed. Mend what pip reports above and start again; deleting .venv does no harm.")
    stamp.write_text(state)


def set_up(for_tests: bool) -> None:
    if not PYTHON.exists() or not (VENV / "created").exists():
        try:
            venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Could not make {VENV}: {error}\nOn Debian or Ubuntu, install python3-venv first.")
        (VENV / "created").touch()
    locks = {"libraries": "requirements.lock"}
    if for_tests:
        locks |= {"test-tools": "tests/requirements.lock", "certificate-schemas": "tests/dcc-schemas.lock"}
    for name, lock in locks.items():
        set_up_step(name, [lock], "--require-hashes", "-r", lock)
    set_up_step("provebook", ["pyproject.toml", "lib/provebook/version.py"], "--no-build-isolation", "-e", ".")


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("provebook needs Python 3.11 or newer; this is " + sys.version.split()[0])
    arguments = sys.argv[1:]
    testing = arguments[:1] == ["test"]
    set_up(testing)
    # -P keeps the current folder off the import path, where it might be a record under audit.
    command = (
        ["-m", "pytest", *arguments[1:]] if testing else ["-P", "-m", "provebook", *(arguments or ["run", "params"])]
    )
    with subprocess.Popen([str(PYTHON), *command], cwd=ROOT if testing or not arguments else None) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # the command has had it too, and is stopping in its own way
                continue


if __name__ == "__main__":
    sys.exit(main())
