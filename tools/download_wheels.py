"""This tool downloads the locked libraries for 64-bit Windows. It works on any system.

Run it as `python start.py wheels [VERSION...]`.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from packaging.markers import Marker

from start import ROOT, VERSIONS, WHEELS, either, tell, this_version

# This matches a line of the lock, such as `colorama==0.4.6 ; sys_platform == 'win32' --hash=sha256:...`.
# Its groups are the pinned version, the condition if there is one, and the hashes.
_LOCK_LINE = re.compile(r"(\S+)(?: ; (.*?))?\s+(--hash.*)")
_MOST_PATCH_RELEASES = 40  # No version of Python is expected to have more.
_WINDOWS_MARKERS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "implementation_name": "cpython",
    "platform_python_implementation": "CPython",
}


def requirements_for(python: str) -> str:
    """Return the lines of the lock that apply on Windows, for a full version of Python such as `3.12.4`.

    pip would judge the lines' conditions by this computer instead.
    """
    markers = _WINDOWS_MARKERS | {"python_full_version": python, "python_version": python.rpartition(".")[0]}
    lock = (ROOT / "requirements.lock").read_text("utf-8")
    lines = []
    for line in lock.replace("\\\n", "").splitlines():
        pin, condition, hashes = _LOCK_LINE.fullmatch(line).groups()
        if not condition or Marker(condition).evaluate(markers):
            lines.append(f"{pin} {hashes}\n")
    return "".join(lines)


def download(version: str) -> Path:
    """Download the wheels for one version of Python, and return their folder. It gets its name only when complete."""
    folder = WHEELS / f"win-amd64-{version}"
    unfinished = folder.with_name(f".{folder.name}")
    unfinished.mkdir(parents=True, exist_ok=True)
    listing = unfinished / "requirements.txt"
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]
    target = ["--only-binary=:all:", "--platform", "win_amd64", "--python-version", version]
    # A library may be locked at one version for the early releases of a Python, and at another for the later ones.
    patch_releases = [f"{version}.{patch}" for patch in range(_MOST_PATCH_RELEASES)]
    distinct_requirements = dict.fromkeys(requirements_for(release) for release in patch_releases)
    for requirements in distinct_requirements:
        listing.write_text(requirements, "utf-8")
        if subprocess.call([*pip, *target, "--ignore-requires-python", "-r", listing, "-d", unfinished]) != 0:
            sys.exit(either("The download failed; start it again to carry on.", "下载失败；重新运行即可继续。"))
    listing.unlink()
    if folder.exists():
        shutil.rmtree(folder)
    return unfinished.rename(folder)


def main(versions: list[str]) -> None:
    for version in versions:
        if version not in VERSIONS:
            known = ", ".join(VERSIONS)
            sys.exit(
                either(
                    f"wheels: found '{version}', expected the other computer's Python, one of {known}",
                    f"wheels：给出的是“{version}”，应为另一台电脑的 Python 版本：{known}",
                )
            )
    for version in versions:
        tell(either(f"Downloading for Python {version} on Windows.", f"正在为 Windows 上的 Python {version} 下载。"))
        tell(str(download(version)))
    tell(
        either(
            f"Copy {ROOT}, without .venv, to the other computer, and double-click open-provebook.bat there.",
            f"请把 {ROOT}（不含 .venv）复制到另一台电脑，然后双击其中的 open-provebook.bat。",
        )
    )


if __name__ == "__main__":
    main(sys.argv[1:] or [this_version()])
