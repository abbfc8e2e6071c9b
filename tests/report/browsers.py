"""Chromium through Playwright, and Firefox through WebDriver BiDi, behind the few calls that the tests of both need."""

import base64
import contextlib
import itertools
import json
import re
import subprocess

from websockets.sync.client import connect

IS_READY = "() => document.body.dataset.state === 'ready'"
KEY_CODES = {"Tab": "\ue004", "Enter": "\ue006", "ArrowRight": "\ue014"}
QUIET = {
    "network.proxy.type": 0,
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,",
    "focusmanager.testmode": True,  # a window without a screen has no focus otherwise
}


class InChromium:
    def __init__(self, open_page):
        self._open_page = open_page

    def open(self, path, width=1280, is_dark=False):
        self._page = self._open_page(path, width, is_dark)
        return self

    def evaluate(self, function, argument=None):
        return self._page.evaluate(function, argument)

    def press(self, key):
        self._page.keyboard.press(key)

    def pdf(self):
        return self._page.pdf(format="A4")


class InFirefox:
    """Its theme is fixed when it starts."""

    def __init__(self, program, profile, is_dark):
        profile.mkdir()
        preferences = QUIET | {"layout.css.prefers-color-scheme.content-override": 0 if is_dark else 1}
        lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items())
        (profile / "user.js").write_text("".join(lines))
        command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
        with (profile / "log").open("w") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=subprocess.PIPE, text=True)
        address = next(found[0] for line in self._process.stderr if (found := re.search(r"ws://127\S+", line)))
        self._open, self._numbers = contextlib.ExitStack(), itertools.count()
        self._socket = self._open.enter_context(connect(f"{address}/session", max_size=None, proxy=None))
        self._call("session.new", capabilities={})
        self._context = self._call("browsingContext.create", type="tab")["context"]  # The first never gets the focus.

    def close(self):
        self._open.close()
        self._process.terminate()
        self._process.communicate()

    def open(self, path, width=1280, is_dark=None):
        self._call("browsingContext.setViewport", context=self._context, viewport={"width": width, "height": 900})
        self._call("browsingContext.navigate", context=self._context, url=path.as_uri(), wait="complete")
        self._call("browsingContext.activate", context=self._context)
        self.evaluate(f"async () => {{ while (!({IS_READY})()) await new Promise((go) => setTimeout(go, 50)); }}")
        return self

    def evaluate(self, function, argument=None):
        source = f"(async () => JSON.stringify((await ({function})({json.dumps(argument)})) ?? null))()"
        outcome = self._call("script.evaluate", expression=source, target={"context": self._context}, awaitPromise=True)
        assert outcome["type"] == "success", outcome
        return json.loads(outcome["result"]["value"])

    def press(self, key):
        strokes = [{"type": stroke, "value": KEY_CODES.get(key, key)} for stroke in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self._call("input.performActions", context=self._context, actions=[keyboard])

    def pdf(self):
        printed = self._call("browsingContext.print", context=self._context, page={"width": 21.0, "height": 29.7})
        return base64.b64decode(printed["data"])

    def _call(self, method, **parameters):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": parameters}))
        while (answer := json.loads(self._socket.recv(timeout=120))).get("id") != number:
            pass
        assert answer["type"] == "success", answer
        return answer["result"]
