"""This script sets provebook up in .venv beside it, and then runs it. It needs only Python 3.11 or newer.

python start.py                  run every job in params/
python start.py COMMAND...       any provebook command, such as: lab, review, audit outputs, --help
python start.py test [...]       run the tests; further arguments go to pytest
python start.py wheels [3.12...] fill wheels/, from which a Windows computer with no internet installs
python start.py check-python     say whether the locked libraries are built for this Python
"""

# Python 3.7 must get as far as saying that it is too old, so this file may use no newer syntax.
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
VENV = ROOT / ".venv"
WHEELS = ROOT / "wheels"
WINDOWS = os.name == "nt"
PYTHON = VENV / ("Scripts/python.exe" if WINDOWS else "bin/python")

# Every library in requirements.lock has a wheel for these Pythons and systems. tools/lock.sh checks that.
VERSIONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
SYSTEMS = ("win-amd64", "linux-x86_64", "linux-aarch64", "macos-arm64")
OLDEST_GLIBC = (2, 28)

LONGEST_PATH = 259  # Windows allows no longer path, unless long paths are switched on.
DEEPEST_FILE = 155  # No locked library has a longer path below .venv.

PRIMARY_LANGUAGE_BITS = 0x3FF  # These bits of a Windows LANGID give its primary language.
WINDOWS_CHINESE = 0x04
EXIT_INTERRUPTED = 130


def system_language() -> str:
    if sys.platform == "win32":
        import ctypes

        primary_language = ctypes.windll.kernel32.GetUserDefaultUILanguage() & PRIMARY_LANGUAGE_BITS
        return "zh" if primary_language == WINDOWS_CHINESE else "en"
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if os.environ.get(variable):
            return os.environ[variable]
    return "en"


def speaks_chinese() -> bool:
    """Tell whether the user's language is Chinese, by the rule of provebook.basis.messages.

    That module cannot be imported before provebook is installed.
    """
    language = os.environ.get("PROVEBOOK_LANGUAGE", "").strip() or system_language()
    return language.casefold().startswith(("zh", "chinese", "中"))


def either(english: str, chinese: str) -> str:
    """Return the one of these two texts that is in the user's language."""
    return chinese if speaks_chinese() else english


def tell(message: str) -> None:
    """Print a message for the user on standard error."""
    print(message, file=sys.stderr, flush=True)


def this_version() -> str:
    """Return this Python's version, such as `3.12`, or `3.14t` for a free-threaded build."""
    suffix = "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
    return f"{sys.version_info[0]}.{sys.version_info[1]}{suffix}"


def this_system() -> str:
    """Return the operating system and processor, in the form that `SYSTEMS` has."""
    return f"macos-{platform.machine()}" if sys.platform == "darwin" else sysconfig.get_platform()


def lack_of_wheels() -> str:
    """Return why the locked libraries cannot be installed ready-built, or an empty string if they can."""
    version = this_version()
    system = this_system()
    # Only Linux is asked, because libc_ver() may open the interpreter's file, and the Microsoft Store's Python refuses.
    if sys.platform == "linux":
        library, release = platform.libc_ver()
        if library == "glibc":
            major_and_minor = tuple(int(number) for number in release.split(".")[:2])
            if major_and_minor < OLDEST_GLIBC:
                system += f", glibc {release}"
    if version in VERSIONS and system in SYSTEMS:
        return ""
    versions = f"{VERSIONS[0]}-{VERSIONS[-1]}"
    problem = either(
        f"provebook's libraries are not built for this Python ({version}, {system}).",
        f"provebook 所需的库没有适用于此 Python（{version}，{system}）的安装包。",
    )
    if WINDOWS:
        return problem + either(
            f'\nInstall Python {versions} with the "Windows installer (64-bit)", on an ARM computer too.',
            f'\n请用 "Windows installer (64-bit)" 安装 Python {versions}，ARM 电脑也是如此。',
        )
    return problem + either(
        f"\nThey are for Python {versions} on 64-bit Windows, on 64-bit Linux with glibc 2.28, and on Apple silicon.",
        f"\n现有安装包适用于 Python {versions}，系统为 64 位 Windows、glibc 2.28 及以上的 64 位 Linux 或 Apple 芯片。",
    )


def long_paths_allowed() -> bool:
    import winreg

    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem") as key:
            enabled, _ = winreg.QueryValueEx(key, "LongPathsEnabled")
            return enabled == 1
    except OSError:
        return False


def refuse_long_path() -> None:
    """Exit if this folder's path is so long that Windows could not install the libraries below it."""
    length = len(str(ROOT))
    most = LONGEST_PATH - DEEPEST_FILE - len("/.venv/")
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
    """Return the settings in .venv/pyvenv.cfg. There are none if that file is missing."""
    path = VENV / "pyvenv.cfg"
    if not path.is_file():
        return {}
    settings = {}
    for line in path.read_text("utf-8", "replace").splitlines():
        key, _, value = line.partition("=")
        settings[key.strip()] = value.strip()
    return settings


def venv_is_usable() -> bool:
    """Tell whether .venv has its libraries and its Python. On another computer, its Python is gone."""
    home = venv_settings().get("home")
    return bool(home) and Path(home).is_dir() and PYTHON.exists() and (VENV / "installed-libraries").is_file()


def make_venv() -> None:
    problem = lack_of_wheels()
    if problem and WINDOWS:
        sys.exit(problem)
    if problem:
        tell(problem + either("\nTrying to compile them, which needs C and Rust.", "\n现尝试编译，需要 C 和 Rust。"))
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
    """Rewrite the .pth file that names lib/, so that it is pure ASCII.

    pip writes that path in UTF-8. Python before 3.12.4 reads it in the system's code page, and stops.
    """
    for folder in ("Lib", "lib/python*"):
        for path in VENV.glob(f"{folder}/site-packages/*provebook*.pth"):
            if not path.read_bytes().isascii():
                path.write_bytes(f"import sys; sys.path.append({str(ROOT / 'lib')!a})\n".encode())


def library_source() -> tuple[list[str], str]:
    """Return pip's options for where the libraries come from, and the advice to give if installing them fails."""
    full_version = venv_settings().get("version", this_version())
    version = ".".join(full_version.split(".")[:2])
    name = f"{this_system()}-{version}"
    if (WHEELS / name).is_dir():
        return ["--no-index", "--find-links", f"wheels/{name}"], either(
            f"wheels/{name} must be whole, and made for this release: see docs/installing.md.",
            f"wheels/{name} 必须完整，且须为本版本制作：见 docs/installing.md。",
        )
    others = ", ".join(sorted(folder.name for folder in WHEELS.glob("[!.]*")))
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
    """Run `pip install` with these arguments.

    Nothing is done if the step has already succeeded in this folder, and no file in `depends_on` has changed since.
    """
    contents = b"".join((ROOT / file).read_bytes() for file in depends_on)
    state = hashlib.sha256(os.fsencode(ROOT) + contents).hexdigest()
    stamp = VENV / f"installed-{name}"
    if stamp.is_file() and stamp.read_text() == state:
        return
    source = []
    advice = ""
    if name == "libraries":
        source, advice = library_source()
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
    mend_path_file()  # An earlier release, or a start that was cut short, may have left that file unreadable.
    locks = {"libraries": "requirements.lock"}
    if for_tests:
        locks |= {"test-tools": "tests/requirements.lock", "certificate-schemas": "tests/dcc-schemas.lock"}
    for name, lock in locks.items():
        set_up_step(name, [lock], "--require-hashes", "-r", lock)
    editable = ("--no-index", "--no-build-isolation", "-e", ".")
    set_up_step("provebook", ["pyproject.toml", "lib/provebook/version.py"], *editable)
    mend_path_file()


def command_for(arguments: list[str]) -> tuple[list[str], Path | None]:
    """Return the arguments for the Python in .venv, and the folder to run it in. None means the current folder."""
    # -P keeps the current folder off the import path, because it might be a record under audit.
    provebook = ["-P", "-m", "provebook"]
    if not arguments:
        return [*provebook, "run", "params"], ROOT
    command, *rest = arguments
    if command == "test":
        return ["-m", "pytest", *rest], ROOT
    if command == "wheels":
        return ["-m", "tools.download_wheels", *rest], ROOT
    return [*provebook, *arguments], None


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        version = platform.python_version()
        sys.exit(
            either(
                f"provebook needs Python 3.11 or newer; this is {version}",
                f"provebook 需要 Python 3.11 或更新的版本，当前为 {version}",
            )
        )
    arguments = sys.argv[1:]
    if arguments == ["check-python"]:
        problem = lack_of_wheels()
        tell(problem or either("This Python will do.", "此 Python 可用。"))
        return 1 if problem else 0
    for_tests = bool(arguments) and arguments[0] == "test"
    try:
        set_up(for_tests)
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    command, folder = command_for(arguments)
    with subprocess.Popen([str(PYTHON), *command], cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # The command gets Ctrl-C too, and stops in its own way.
                continue


if __name__ == "__main__":
    sys.exit(main())
