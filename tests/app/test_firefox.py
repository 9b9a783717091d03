"""Each view in Firefox. Playwright drives only a build of its own, so these use Selenium."""

import shutil

import pandas as pd
import pytest
from browsing import EAVESDROP, LAST_SOUND, assert_played
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import spiketime as st

pytestmark = pytest.mark.browser

# The widgets lie in shadow trees, which Selenium's own searches do not enter.
FIND = """
const [selector, text] = arguments;
const within = (root) => [...root.querySelectorAll("*")].flatMap(
  (x) => [x, ...(x.shadowRoot ? within(x.shadowRoot) : [])]);
const said = (x) => x.textContent + (x.shadowRoot?.textContent ?? "");
return within(document).find(
  (x) => x.matches(selector) && x.checkVisibility() && !x.disabled && said(x).includes(text));
"""


class Firefox:
    def __init__(self, driver, server, downloads):
        self.driver, self.downloads = driver, downloads
        self.url, self.folder = server.url, server.folder

    def open(self, query):
        self.driver.get(f"{self.url}?{query}")
        self.driver.execute_script(EAVESDROP)

    def until(self, condition):
        return WebDriverWait(self.driver, 90, 0.1).until(lambda _: condition())

    def find(self, selector, text=""):
        return self.until(lambda: self.driver.execute_script(FIND, selector, text))

    def press(self, key):
        ActionChains(self.driver).send_keys(key).perform()

    def download(self, name):
        path = self.downloads / name
        path.unlink(missing_ok=True)
        self.find("button", name).click()
        self.until(lambda: path.exists() and path.stat().st_size)
        return path


@pytest.fixture(scope="module")
def firefox(server, tmp_path_factory):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    assert program, "Install Firefox."
    assert shutil.which("geckodriver"), "Install geckodriver."
    downloads = tmp_path_factory.mktemp("downloads")
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("--headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(downloads))
    service = webdriver.FirefoxService(shutil.which("geckodriver"))
    with webdriver.Firefox(options, service) as driver:
        driver.set_window_size(1366, 900)
        yield Firefox(driver, server, downloads)


def test_a_slider_moves_the_curve(firefox):
    firefox.open("view=explore")
    firefox.find(".status", "Done in")
    firefox.find(".noUi-handle").send_keys(Keys.ARROW_LEFT)
    firefox.find(".reading", "mistuned by +2 %")
    curve = st.mistuned(engine="event", compare=False)
    shifts = pd.read_csv(firefox.download("shifts.csv"))
    assert shifts.shift_pct.tolist() == pytest.approx(curve.shift_pct.values)


def test_a_circuit_is_lesioned(firefox):
    firefox.open("view=inside&network=cancellation")
    firefox.find("button", "veto from nerve to out").click()
    sound = st.harmonic_complex(
        200, range(1, 17), mistuning_pct={5: 4}, level_db=40, duration_s=0.05, ramp_s=0.0025
    )
    fired = len(st.nerve_spikes(sound, 1000))
    firefox.find(".reading", f"The nerve fired {fired} spikes, and out {fired}.")
    assert firefox.find("img[alt^=Each]").size["width"] > 400
    assert "window = 0" in firefox.download("circuit.toml").read_text()


def test_a_file_gets_a_track(firefox, tmp_path):
    firefox.open("view=file")
    path = st.write_sound(st.voice(140, duration_s=0.4), tmp_path / "a.wav")
    firefox.find("input[type=file]").send_keys(str(path))
    tracked_hz = pd.read_csv(firefox.download("track.csv")).pitch_hz
    assert tracked_hz.median() == pytest.approx(140, rel=0.02)


def test_a_trial_plays_the_experiments_own_samples(firefox):
    firefox.open("view=listen")
    firefox.find("input[type=text]")
    firefox.find("button", "Check the volume").click()
    firefox.find("button", "Begin").click()
    firefox.find(".large", "Practice 1 of 2")
    firefox.find("button", "Play").click()
    firefox.until(lambda: firefox.driver.execute_script("return played.length == 1"))
    firefox.press(Keys.ARROW_UP)
    firefox.until(lambda: firefox.driver.execute_script("return played.length == 2"))

    session = firefox.driver.current_url.rpartition("session=")[2].partition("&")[0]
    saved = st.load(firefox.folder / "results/app/listening" / session / "matches.nc")
    experiment = st.PitchMatching(seed=int(saved.attrs["seed"]))
    wanted = [experiment.sound(0, 1.01 * experiment.trials().start_hz.values[0])]
    played = firefox.driver.execute_script(f"return {LAST_SOUND}")
    assert_played(played, wanted, experiment.peak_pa, volume_db=-42)
