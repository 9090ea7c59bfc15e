"""These tests check start.py, the launcher and the folder of wheels."""

import errno
import importlib.metadata
import os
import re
import subprocess
import sys
import venv
import zipfile
from hashlib import sha256
from pathlib import Path, PureWindowsPath

import pytest

import download_wheels
import start
from helpers import ROOT
from provebook.basis.messages import user_language


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """Point start.py at an empty checkout in a folder with a Chinese name, and return that folder."""
    root = tmp_path / "流量检定"
    (root / "lib").mkdir(parents=True)
    python = root / start.PYTHON.relative_to(start.ROOT)
    monkeypatch.setattr(start, "ROOT", root)
    monkeypatch.setattr(start, "VENV", root / ".venv")
    monkeypatch.setattr(start, "WHEELS", root / "wheels")
    monkeypatch.setattr(start, "PYTHON", python)
    return root


def test_the_library_is_found_in_a_chinese_folder_whatever_the_code_page(checkout):
    venv.create(start.VENV, symlinks=os.name != "nt")
    path_file = next(start.VENV.rglob("site-packages")) / "_editable_impl_provebook.pth"
    path_file.write_text(str(checkout / "lib"), "utf-8")
    (checkout / "lib" / "found.py").touch()
    start.mend_path_file()
    assert path_file.read_bytes().isascii()
    assert subprocess.call([start.PYTHON, "-I", "-c", "import found"]) == 0


@pytest.mark.parametrize(
    ("version", "system"), [("3.12", "win32"), ("3.12", "win-arm64"), ("3.99", "win-amd64"), ("3.14t", "win-amd64")]
)
def test_a_python_with_no_wheels_is_told_before_anything_is_made(checkout, monkeypatch, version, system):
    monkeypatch.setattr(start, "WINDOWS", True)
    monkeypatch.setattr(start, "this_version", lambda: version)
    monkeypatch.setattr(start, "this_system", lambda: system)
    with pytest.raises(SystemExit, match=rf"(?s)not built for this Python \({version}, {system}\).*64-bit"):
        start.make_venv()
    assert not start.VENV.exists()


def test_a_linux_whose_glibc_is_too_old_for_the_wheels_is_told(monkeypatch):
    monkeypatch.setattr(start, "this_system", lambda: "linux-x86_64")
    monkeypatch.setattr(start.sys, "platform", "linux")
    monkeypatch.setattr(start.platform, "libc_ver", lambda: ("glibc", "2.17"))
    assert "glibc 2.17" in start.lack_of_wheels()


@pytest.mark.parametrize(("platform", "system"), [("win32", "win-amd64"), ("darwin", "macos-arm64")])
def test_a_python_that_may_not_open_its_own_file_will_do(monkeypatch, platform, system):
    def refuse():
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(start, "this_version", lambda: "3.12")
    monkeypatch.setattr(start, "this_system", lambda: system)
    monkeypatch.setattr(start.sys, "platform", platform)
    monkeypatch.setattr(start.platform, "libc_ver", refuse)
    assert start.lack_of_wheels() == ""


@pytest.mark.parametrize(
    ("length", "switched_on", "refused"),
    [(97, False, False), (98, False, True), (98, True, False)],
    ids=["just short enough", "too long", "long paths switched on"],
)
def test_a_path_too_long_for_windows_is_refused(monkeypatch, length, switched_on, refused):
    """Windows allows 259 characters. The deepest library takes 155 and /.venv/ takes 7, which leaves 97."""
    monkeypatch.setattr(start, "WINDOWS", True)
    monkeypatch.setattr(start, "ROOT", PureWindowsPath("C:\\".ljust(length, "量")))
    monkeypatch.setattr(start, "long_paths_allowed", lambda: switched_on)
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", "zh")
    if refused:
        with pytest.raises(SystemExit, match="共 98 个字符，最多只能有 97 个"):
            start.refuse_long_path()
    else:
        assert start.refuse_long_path() is None


def paths_below_venv(distribution):
    """Yield the path that each file of an installed library would have below .venv on Windows."""
    for line in (distribution.read_text("RECORD") or "").splitlines():
        path = line.split(",")[0]
        if path.startswith(".."):
            yield path.lstrip("./")
        else:
            yield f"Lib/site-packages/{path}"


def test_no_locked_library_lies_deeper_than_is_allowed_for():
    locked = set(re.findall(r"(?m)^([\w-]+)==", download_wheels.requirements_for("3.11.9")))
    paths = []
    for distribution in importlib.metadata.distributions():
        if distribution.name.lower().replace("_", "-") in locked:
            paths += paths_below_venv(distribution)
    # The lower bound shows that the deep libraries were found at all.
    assert 100 < max(map(len, paths)) <= start.DEEPEST_FILE


@pytest.mark.parametrize(
    ("settings", "language"),
    [
        ({"LANG": "zh_CN.UTF-8"}, "zh"),
        ({"LANG": "zh_CN", "PROVEBOOK_LANGUAGE": "en"}, "en"),
        ({"PROVEBOOK_LANGUAGE": "中文"}, "zh"),
        ({}, "en"),
    ],
    ids=["a Chinese system", "English on a Chinese system", "named in Chinese", "nothing set"],
)
def test_start_speaks_the_language_that_provebook_will(monkeypatch, settings, language):
    for name in ("PROVEBOOK_LANGUAGE", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.setenv(name, settings.get(name, ""))
    assert start.either("en", "zh") == user_language()
    if sys.platform != "win32":  # Windows takes its language from the user's profile, and not from LANG.
        assert user_language() == language


def test_an_environment_that_came_from_another_computer_is_made_again(checkout):
    venv.create(start.VENV, symlinks=os.name != "nt")
    assert not start.venv_is_usable()
    (start.VENV / "installed-libraries").touch()
    assert start.venv_is_usable()
    (start.VENV / "pyvenv.cfg").write_text("home = C:\\Users\\别人\\Python312\n", "utf-8")
    assert not start.venv_is_usable()


def test_libraries_come_from_the_folder_of_wheels_and_must_match_the_lock(checkout, monkeypatch):
    folder = start.WHEELS / f"{start.this_system()}-{start.this_version()}"
    folder.mkdir(parents=True)
    start.VENV.mkdir()
    wheel = folder / "offline-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as packed:
        packed.writestr("offline.py", "")
        packed.writestr("offline-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: offline\nVersion: 1\n")
        packed.writestr("offline-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        packed.writestr("offline-1.dist-info/RECORD", "")
    monkeypatch.setattr(start, "PYTHON", Path(sys.executable))
    step = ("libraries", ["requirements.lock"], "--require-hashes", "-r", "requirements.lock", "--target", "site")
    assert "--no-index" in start.library_source()[0]

    # The lock first has a wrong hash for the wheel, and then the right one.
    (checkout / "requirements.lock").write_text(f"offline==1 --hash=sha256:{'0' * 64}")
    with pytest.raises(SystemExit, match="made for this release"):
        start.set_up_step(*step)
    (checkout / "requirements.lock").write_text(f"offline==1 --hash=sha256:{sha256(wheel.read_bytes()).hexdigest()}")
    start.set_up_step(*step)
    assert (checkout / "site" / "offline.py").exists()


def test_wheels_for_another_python_are_named(checkout, capsys):
    (start.WHEELS / "win-amd64-3.10").mkdir(parents=True)
    assert start.library_source()[0] == []
    assert "has win-amd64-3.10, but this Python needs" in capsys.readouterr().err


@pytest.mark.parametrize("version", start.VERSIONS)
def test_the_wheels_for_windows_are_chosen_as_windows_would(version):
    names = re.findall(r"(?m)^([\w-]+)==\S+ --hash", download_wheels.requirements_for(f"{version}.1"))
    assert {"pywinpty", "colorama", "numpy", "hatchling"} <= set(names)
    assert len(names) == len(set(names))
    assert {"pexpect", "appnope"}.isdisjoint(names)


def test_the_launcher_is_written_for_code_page_936():
    content = (ROOT / "open-provebook.bat").read_bytes()
    assert content.startswith(b"@echo off")
    assert content.count(b"\n") == content.count(b"\r\n")
    before_the_switch, switch, _ = content.partition(b"chcp 936")
    assert switch
    assert before_the_switch.isascii()
    # Unlike the rest of code page 936, GB 2312 has no byte that cmd takes for a special character.
    assert "未找到可用的 Python" in content.decode("gb2312")


def test_the_launcher_tries_every_python_and_names_their_range_in_both_languages():
    text = (ROOT / "open-provebook.bat").read_bytes().decode("gb2312")
    assert sorted(re.findall(r'"py -(3\.\d+)"', text)) == list(start.VERSIONS)
    assert text.count(f"Python {start.VERSIONS[0]}-{start.VERSIONS[-1]}") == 2
