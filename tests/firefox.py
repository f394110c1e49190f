"""Drive the system's Firefox with Mozilla's Marionette, since Playwright can drive only a build of its own."""

import os
import shutil
import tempfile
from base64 import b64decode
from contextlib import contextmanager
from pathlib import Path

import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import MarionetteException
from marionette_driver.marionette import Marionette

# Marionette switches off updates and telemetry. With no names resolved, nothing else can leave either.
_QUIET = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
}
_PATIENCE_S = 60


class Tab:
    """Those of Playwright's methods that the tests of both browsers use."""

    def __init__(self, driver):
        self.driver = driver

    def set_viewport_size(self, size):
        self.driver.set_window_rect(width=size["width"], height=size["height"] + 100)
        with self.driver.using_context("chrome"):  # no window is as narrow as a phone
            limits = "max-width: {width}px; max-height: {height}px".format(**size)
            self.driver.execute_script("gBrowser.selectedBrowser.style = arguments[0]", [limits])
        self.wait_for_function(f"innerWidth === {size['width']}")

    def goto(self, address):
        self.driver.navigate("about:blank")  # or it would not wait for another page with the same anchor
        self.driver.navigate(address)

    def evaluate(self, expression):
        script = f"const value = {expression}; return typeof value === 'function' ? value() : value"
        return self.driver.execute_script(script, sandbox=None)

    def wait_for_function(self, expression):
        wait = Wait(self.driver, _PATIENCE_S, ignored_exceptions=MarionetteException)
        wait.until(lambda _: self.evaluate(f"Boolean({expression})"), message=expression)

    def click(self, selector):
        self.driver.find_element(By.CSS_SELECTOR, selector).click()

    def type(self, selector, text):
        self.driver.find_element(By.CSS_SELECTOR, selector).send_keys(text.replace("\n", "\ue007"))

    def pdf(self):
        return b64decode(self.driver._send_message("WebDriver:Print", {"shrinkToFit": False}, key="value"))


@contextmanager
def open_tab():
    firefox = shutil.which("firefox-esr") or shutil.which("firefox")
    if not firefox:
        (pytest.fail if os.environ.get("SHRIMP_NO_SKIPS") else pytest.skip)("firefox is not on the PATH")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = str(Path(folder, "log"))
        driver = Marionette(
            bin=firefox,
            port=0,
            headless=True,
            prefs=_QUIET,
            workspace=folder,
            gecko_log=log,
            app_args=["--remote-allow-system-access"],
        )
        try:
            driver.start_session()
            driver.timeout.implicit = _PATIENCE_S
            yield Tab(driver)
        finally:
            driver.cleanup()
