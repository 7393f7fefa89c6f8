"""Headless Chromium, for pages on disk."""

import shutil
from contextlib import contextmanager
from importlib.util import find_spec

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
HAS_BROWSER = bool(CHROMIUM and find_spec("playwright"))
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()
