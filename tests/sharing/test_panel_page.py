"""The panel in headless Chromium, judged by the simulated mechanics."""

from pathlib import Path

import pytest
from selenium.webdriver import ActionChains

import screwctl
from screwctl.panel import card
from tests.laptop.support import rows_of
from tests.sharing.support import until
from tests.sizing.test_browser import browser  # noqa: F401


class Page:
    def __init__(self, driver):
        self.driver = driver

    def part(self, name):
        return self.driver.find_element("css selector", f"[data-part={name}], #{name}")

    def shows(self, name, text):
        return until(lambda: text in self.part(name).text)

    def open(self, url):
        self.driver.get(url)
        until(lambda: self.driver.find_elements("css selector", ".card"))
        self.shows("state", "idle")


@pytest.fixture
def page(browser, panel, monkeypatch):  # noqa: F811
    monkeypatch.setattr(card, "HOLD_S", 600)  # so that only the page can end a jog
    browser.set_window_size(1200, 900)
    browser.get_log("browser")
    page = Page(browser)
    page.open(panel)
    yield page
    assert browser.get_log("browser") == []
    browser.get("about:blank")


def test_a_fault_on_the_way_and_saying_where_the_axis_is(board, page):
    page.part("goal").send_keys("300\n")
    page.shows("speed", "40.00")
    page.part("estop").click()
    page.shows("brake", "engaged")
    page.shows("notes", "not trusted")
    with screwctl.connect(board.url) as axis:
        until(lambda: axis.status().at_rest)
    page.part("here").send_keys("7\n")
    page.shows("position", "7.00")
    assert not page.part("hereForm").is_displayed()


def test_a_move_a_fault_and_a_log(board, page, tmp_path):
    page.part("log").click()
    page.shows("logging", "rows")
    page.part("goal").send_keys("0.2 cm\n")
    page.shows("position", "2.00")
    page.shows("state", "idle")
    assert board.simulator.position_mm == pytest.approx(2, abs=0.02)
    page.part("estop").click()
    with screwctl.connect(board.url) as axis:
        page.shows("fault", f"ESTOP: {until(lambda: axis.status().message)}")
    page.part("clear").click()
    page.shows("state", "idle")
    page.part("home").click()
    page.shows("message", "homing.method is none")
    page.part("log").click()
    page.shows("logs", "Download")
    fetch = "fetch(document.querySelector('.logs a').href).then(r => r.text()).then(arguments[0])"
    (log,) = Path(tmp_path).glob("lift-*.csv")
    assert page.driver.execute_async_script(fetch) == log.read_text()
    assert {"0.0", "2.0"} <= {row["position_mm"] for row in rows_of(log)}


def test_a_position_is_named_and_then_has_a_button(board, page):
    page.part("settings").find_element("tag name", "summary").click()
    until(lambda: page.driver.find_elements("name", "motion.max_speed"))
    page.part("newName").send_keys("Top\n")
    page.driver.switch_to.active_element.send_keys("2\n")
    page.shows("preview", "positions.top  not set -> 2 mm")
    page.part("store").click()
    page.shows("named", "Go to top")
    page.part("goal").send_keys("tip\n")
    page.shows("message", "the board has top (2 mm)")
    page.driver.execute_script("scrollTo(0, 0)")
    page.part("named").find_element("tag name", "button").click()
    until(lambda: board.simulator.position_mm == pytest.approx(2, abs=0.02))


def test_a_jog_ends_on_release_on_blur_on_stop_and_with_its_tab(board, page):
    driver = page.driver
    endings = (
        lambda: ActionChains(driver).release().perform(),
        lambda: driver.execute_script("dispatchEvent(new Event('blur'))"),
        lambda: ActionChains(driver).send_keys("\ue00c").perform(),  # Esc
        lambda: driver.get("about:blank"),
    )
    page.part("jogSpeed").clear()
    page.part("jogSpeed").send_keys("0.5")
    with screwctl.connect(board.url) as axis:
        for end in endings:
            ActionChains(driver, duration=0).click_and_hold(page.part("up")).perform()
            until(lambda: axis.status().speed_mm_s > 0)
            end()
            until(lambda: axis.status().at_rest)
            assert (axis.status().fault, board.simulator.brake_output) == (None, False)
            ActionChains(driver).reset_actions()


def test_settings_are_previewed_first_and_users_text_stays_text(board, page):
    markup = "<img src=x onerror=alert(1)>"
    page.part("settings").find_element("tag name", "summary").click()
    (field,) = until(lambda: page.driver.find_elements("name", "motion.max_speed"))
    page.driver.find_element("name", "board.name").send_keys(markup)
    field.clear()
    field.send_keys("20")
    assert not page.part("store").is_enabled()
    field.send_keys("\n")
    page.shows("preview", "40 mm/s (motion.max_speed) -> 20 mm/s")
    page.shows("preview", markup)
    with screwctl.connect(board.url, name=markup) as axis:
        assert axis.settings()["motion.max_speed"] == 40
        page.part("store").click()
        page.shows("preview", "Stored and read back")
        assert axis.settings()["motion.max_speed"] == 20
        with axis.reserved():
            page.shows("notes", markup)
    assert page.driver.find_elements("tag name", "img") == []

    phone = {"width": 320, "height": 560, "deviceScaleFactor": 1, "mobile": False}
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    fits = "const e = document.documentElement; return e.scrollWidth <= e.clientWidth"
    until(lambda: page.driver.execute_script(fits))
    at_the_top = "scrollTo(0, 1e5); return document.elementFromPoint(innerWidth - 60, 30).id"
    assert page.driver.execute_script(at_the_top) == "estop"
    page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
