"""Drive the system's Firefox with Mozilla's Marionette, since Playwright can drive only a build of its own."""

import json
import os
import shutil
import subprocess
import tempfile
from base64 import b64decode
from contextlib import contextmanager
from pathlib import Path

import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import MarionetteException
from marionette_driver.marionette import Marionette

# Under Marionette, Firefox switches off updates and telemetry. With no names resolved, nothing else can leave either.
_PREFERENCES = {
    "marionette.port": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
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
        lines = [f'user_pref("{name}", {json.dumps(value)});' for name, value in _PREFERENCES.items()]
        Path(folder, "user.js").write_text("\n".join(lines))
        # Marionette's own launcher forks, which can hang a process that has used JAX.
        options = ["--headless", "--marionette", "--remote-allow-system-access", "--no-remote"]
        with subprocess.Popen([firefox, *options, "--profile", folder]) as process:
            try:
                port = Path(folder, "MarionetteActivePort")
                wait = Wait(None, _PATIENCE_S, ignored_exceptions=FileNotFoundError)
                driver = Marionette(port=int(wait.until(lambda _: port.read_text())))
                driver.start_session()
                driver.timeout.implicit = _PATIENCE_S
                yield Tab(driver)
                driver.cleanup()
            finally:
                process.terminate()
