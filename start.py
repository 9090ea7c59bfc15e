"""Set provebook up in .venv beside this file, and use it. Needs only Python 3.11 or newer.

python start.py                  run every job in params/
python start.py COMMAND...       any provebook command, such as: lab, review, audit outputs, --help
python start.py test [...]       run the tests; further arguments go to pytest
python start.py wheels [3.12...] fill wheels/, from which a Windows computer with no internet installs
python start.py check-python     say whether the locked libraries are built for this Python
"""

# Python 3.7 must get as far as saying that it is too old.
from __future__ import annotations

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV, WHEELS = ROOT / ".venv", ROOT / "wheels"
WINDOWS = os.name == "nt"
PYTHON = VENV / ("Scripts/python.exe" if WINDOWS else "bin/python")

# What requirements.lock has wheels for; tools/lock.sh checks it.
VERSIONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
SYSTEMS = ("win-amd64", "linux-x86_64", "linux-aarch64", "macos-arm64")
OLDEST_GLIBC = (2, 28)

LONGEST_PATH = 259  # on Windows, unless long paths are switched on
DEEPEST_FILE = 155  # the longest path that a locked library has below .venv


def speaks_chinese() -> bool:
    """As provebook.basis.messages decides it, which cannot be imported yet."""
    named = os.environ.get("PROVEBOOK_LANGUAGE", "").strip()
    if not named and sys.platform == "win32":
        import ctypes

        return ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == 0x04
    named = named or next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "en")
    return named.casefold().startswith(("zh", "chinese", "中"))


def either(english: str, chinese: str) -> str:
    return chinese if speaks_chinese() else english


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def this_version() -> str:
    return f"{sys.version_info[0]}.{sys.version_info[1]}" + ("t" if sysconfig.get_config_var("Py_GIL_DISABLED") else "")


def this_system() -> str:
    return f"macos-{platform.machine()}" if sys.platform == "darwin" else sysconfig.get_platform()


def lack_of_wheels() -> str:
    """Why the locked libraries cannot be installed ready-built, if they cannot."""
    version, system, versions = this_version(), this_system(), f"{VERSIONS[0]}-{VERSIONS[-1]}"
    # libc_ver() may open the interpreter's own file, which the Microsoft Store's Python refuses.
    if sys.platform == "linux":
        library, release = platform.libc_ver()
        if library == "glibc" and tuple(map(int, release.split(".")[:2])) < OLDEST_GLIBC:
            system += f", glibc {release}"
    if version in VERSIONS and system in SYSTEMS:
        return ""
    found = either(
        f"provebook's libraries are not built for this Python ({version}, {system}).",
        f"provebook 所需的库没有适用于此 Python（{version}，{system}）的安装包。",
    )
    if WINDOWS:
        return found + either(
            f'\nInstall Python {versions} with the "Windows installer (64-bit)", on an ARM computer too.',
            f'\n请用 "Windows installer (64-bit)" 安装 Python {versions}，ARM 电脑也是如此。',
        )
    return found + either(
        f"\nThey are for Python {versions} on 64-bit Windows, on 64-bit Linux with glibc 2.28, and on Apple silicon.",
        f"\n现有安装包适用于 Python {versions}，系统为 64 位 Windows、glibc 2.28 及以上的 64 位 Linux 或 Apple 芯片。",
    )


def long_paths_allowed() -> bool:
    import winreg

    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem") as key:
            return winreg.QueryValueEx(key, "LongPathsEnabled")[0] == 1
    except OSError:
        return False


def refuse_long_path() -> None:
    length, most = len(str(ROOT)), LONGEST_PATH - DEEPEST_FILE - len("/.venv/")
    if WINDOWS and length > most and not long_paths_allowed():
        sys.exit(
            either(
                f"The path of this folder is too long for Windows: {length} characters, where {most} is the most.\n"
                f"Move {ROOT} to a shorter one, such as C:\\provebook, and start again.",
                f"此文件夹的路径对 Windows 而言过长：共 {length} 个字符，最多只能有 {most} 个。\n"
                f"请把 {ROOT} 移到较短的路径（如 C:\\provebook），然后重新启动。",
            )
        )


def venv_settings() -> dict[str, str]:
    path = VENV / "pyvenv.cfg"
    lines = path.read_text("utf-8", "replace").splitlines() if path.is_file() else []
    return {key.strip(): value.strip() for key, _, value in (line.partition("=") for line in lines)}


def venv_is_usable() -> bool:
    """Not if it never got its libraries, or if its Python is gone, as on another computer."""
    home = venv_settings().get("home")
    return bool(home) and Path(home).is_dir() and PYTHON.exists() and (VENV / "installed-libraries").is_file()


def make_venv() -> None:
    lack = lack_of_wheels()
    if lack and WINDOWS:
        sys.exit(lack)
    if lack:
        tell(lack + either("\nTrying to compile them, which needs C and Rust.", "\n现尝试编译，需要 C 和 Rust。"))
    try:
        venv.create(VENV, with_pip=True, clear=True, symlinks=not WINDOWS)
    except (OSError, subprocess.CalledProcessError) as error:
        advice = either("On Debian or Ubuntu, install python3-venv first.", "Debian 或 Ubuntu 须先安装 python3-venv。")
        if WINDOWS:
            advice = either(
                "Close provebook's other windows, or move this folder to where you may write.",
                "请关闭 provebook 的其他窗口，或把此文件夹移到有写入权限的位置。",
            )
        sys.exit(either(f"Could not make {VENV}: {error}\n", f"无法创建 {VENV}：{error}\n") + advice)


def mend_path_file() -> None:
    """pip writes the path of lib/ in UTF-8. Python before 3.12.4 reads it in the system's code page, and stops."""
    for folder in ("Lib", "lib/python*"):
        for path in VENV.glob(f"{folder}/site-packages/*provebook*.pth"):
            if not path.read_bytes().isascii():
                path.write_bytes(f"import sys; sys.path.append({str(ROOT / 'lib')!a})\n".encode())


def library_source() -> tuple[list[str], str]:
    """pip's options for where the libraries come from, and what to advise if that fails."""
    version = ".".join(venv_settings().get("version", this_version()).split(".")[:2])
    name = f"{this_system()}-{version}"
    if (WHEELS / name).is_dir():
        return ["--no-index", "--find-links", f"wheels/{name}"], either(
            f"wheels/{name} must be whole, and made for this release: see docs/installing.md.",
            f"wheels/{name} 必须完整，且须为本版本制作：见 docs/installing.md。",
        )
    others = ", ".join(sorted(each.name for each in WHEELS.glob("[!.]*")))
    if others:
        tell(
            either(
                f"wheels/ has {others}, but this Python needs {name}. Trying the internet.",
                f"wheels/ 中有 {others}，但此 Python 需要 {name}。现尝试联网安装。",
            )
        )
    return [], either(
        f"With no internet, the folder wheels/{name} is needed: see docs/installing.md.",
        f"无法联网时，需要文件夹 wheels/{name}：见 docs/installing.md。",
    )


def set_up_step(name: str, depends_on: list[str], *arguments: str) -> None:
    """Run pip, unless it has already succeeded with these files as they are and in this place."""
    state = hashlib.sha256(os.fsencode(ROOT) + b"".join((ROOT / each).read_bytes() for each in depends_on)).hexdigest()
    stamp = VENV / f"installed-{name}"
    if stamp.is_file() and stamp.read_text() == state:
        return
    source, advice = library_source() if name == "libraries" else ([], "")
    tell(
        either(
            f"Installing {name} into .venv; the first time takes a few minutes.",
            f"正在把 {name} 安装到 .venv，首次安装需要几分钟。",
        )
    )
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
    if subprocess.call([*command, *source, *arguments], cwd=ROOT, stdout=sys.stderr) != 0:
        failed = either(
            "The installation failed. Mend what pip reports above and start again; deleting .venv does no harm.",
            "安装失败。请解决上面 pip 报告的问题后重新启动；删除 .venv 不会丢失任何数据。",
        )
        sys.exit(f"{failed}\n{advice}".strip())
    stamp.write_text(state)


def set_up(for_tests: bool) -> None:
    refuse_long_path()
    if not venv_is_usable():
        make_venv()
    mend_path_file()  # an earlier release, or a start that was cut short, may have left it unreadable
    locks = {"libraries": "requirements.lock"}
    if for_tests:
        locks |= {"test-tools": "tests/requirements.lock", "certificate-schemas": "tests/dcc-schemas.lock"}
    for name, lock in locks.items():
        set_up_step(name, [lock], "--require-hashes", "-r", lock)
    editable = ("--no-index", "--no-build-isolation", "-e", ".")
    set_up_step("provebook", ["pyproject.toml", "lib/provebook/version.py"], *editable)
    mend_path_file()


def command_for(arguments: list[str]) -> tuple[list[str], Path | None]:
    """What the Python in .venv is to run, and in which folder."""
    if arguments[:1] == ["test"]:
        return ["-m", "pytest", *arguments[1:]], ROOT
    if arguments[:1] == ["wheels"]:
        return ["-m", "tools.download_wheels", *arguments[1:]], ROOT
    # -P keeps the current folder off the import path, where it might be a record under audit.
    return ["-P", "-m", "provebook", *(arguments or ["run", "params"])], None if arguments else ROOT


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        found = platform.python_version()
        sys.exit(
            either(
                f"provebook needs Python 3.11 or newer; this is {found}",
                f"provebook 需要 Python 3.11 或更新的版本，当前为 {found}",
            )
        )
    arguments = sys.argv[1:]
    if arguments == ["check-python"]:
        lack = lack_of_wheels()
        tell(lack or either("This Python will do.", "此 Python 可用。"))
        return 1 if lack else 0
    try:
        set_up(for_tests=arguments[:1] == ["test"])
    except KeyboardInterrupt:
        return 130
    command, folder = command_for(arguments)
    with subprocess.Popen([str(PYTHON), *command], cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # the command has had it too, and is stopping in its own way
                continue


if __name__ == "__main__":
    sys.exit(main())
