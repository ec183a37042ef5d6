"""Install seizboard into a clean environment outside the checkout, and use it there.

python .ci/check_install.py wheel   # a wheel built here
python .ci/check_install.py git     # the committed tree, by its git URL
python .ci/check_install.py lowest  # the wheel at the declared lower bounds, with the core tests
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TEST_TOOLS = [
    "pytest",
    "pytest-xdist",
    "hypothesis",
    "playwright",
    "psutil",
    "edfio",
    "eeglabio",
    "pyedflib",
    "pybv==0.7.5",
]
CORE_TESTS = [
    "analysis",
    "cli",
    "figures",
    "io",
    "recording",
    "ui",
    "workspace",
    "browser/test_pages.py",
]


def requirements(how: str, folder: Path) -> list[str]:
    if how == "git":
        return [f"git+{ROOT.as_uri()}"]
    subprocess.run([sys.executable, "-m", "build", "-q", "-o", folder, ROOT], check=True)
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = [line.replace(">=", "==") for line in declared] + TEST_TOOLS if how == "lowest" else []
    return [str(next(folder.glob("*.whl"))), *pins]


def check(how: str, folder: Path) -> None:
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = [programs / "python", "-m", "pip", "install", "-q", *requirements(how, folder)]
    subprocess.run([*install, ROOT / "apps/plugin"], check=True)
    for command in (
        "simulate onset -o case.edf",
        "onset case.edf --onset 10",
        "onset case.edf --onset 36 -o timeline.pdf",
        "linelength case.edf",
        "report case.edf --method onset -o report.html",
    ):
        subprocess.run([programs / "seizboard", *command.split()], check=True, cwd=folder)
    serve = [programs / "seizboard", "serve", "case.edf", "--port", "0", "--no-browser"]
    with subprocess.Popen(serve, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.findall(r"http://\S+", server.stdout.readline())[0]
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            if b"<title>seizboard" not in opener.open(url, timeout=120).read():
                sys.exit("The installed dashboard served the wrong page.")
        finally:
            server.terminate()
    if how == "lowest":
        run_core_tests(programs, folder)
    print(f"The {how} install works.")


def run_core_tests(programs: Path, folder: Path) -> None:
    """From outside the checkout, and without the real recordings, which test no library more."""
    subprocess.run(
        [programs / "python", "-m", "pip", "uninstall", "-qy", "seizboard-linelength"], check=True
    )
    tests = [ROOT / "tests" / name for name in CORE_TESTS]
    command = [
        programs / "pytest",
        "-q",
        "-n",
        "2",
        "--dist",
        "loadfile",
        "--disable-warnings",
        *tests,
    ]
    subprocess.run(
        command, check=True, cwd=folder, env=os.environ | {"SEIZBOARD_TEST_DATA": str(folder)}
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(sys.argv[1], Path(temporary))
