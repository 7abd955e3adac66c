"""Take the picture that the README shows."""

import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

PAGE = Path("build/picture.html").resolve()
ARGUMENTS = ["examples/tomita.dcg", "n v n prep n", "-s", "left-corner", "-s", "tomita"]

subprocess.run(
    [sys.executable, "-m", "hornbeam", "trace", *ARGUMENTS, "--html", PAGE], check=True, capture_output=True
)
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium") or shutil.which("google-chrome")
    )
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.goto(PAGE.as_uri())
    page.locator("input[type=range]").fill("15")
    page.locator("input[type=range]").blur()
    page.screenshot(path="docs/stepper.png", full_page=True)
