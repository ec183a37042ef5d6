"""A server in another process, and a Chromium to visit it."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psutil
from playwright.sync_api import Browser, sync_playwright


@contextmanager
def chromium() -> Iterator[Browser]:
    flags = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@contextmanager
def server(*command: Any, **options: Any) -> Iterator[tuple[str, psutil.Process]]:
    arguments = [sys.executable, "-u", "-m", *map(str, command)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield (
                re.findall(r"http://\S+", process.stdout.readline())[0],
                psutil.Process(process.pid),
            )
        finally:
            process.terminate()
