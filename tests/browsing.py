"""What a user does on the page of `spiketime app`."""

import shlex


def click(page, name):
    page.get_by_role("button", name=name).filter(visible=True).click()


def nudge(page, label):
    slider = page.locator(".bk-input-group").filter(has_text=label).first
    slider.locator(".noUi-handle").press("ArrowRight")


def type_at_the_end(page, text):
    page.locator(".ace_content").click()
    page.keyboard.press("Control+End")
    page.keyboard.insert_text(text)


def drawn_curves(page):
    """Return the shifts that the browser's own chart holds."""
    return page.evaluate(
        """Bokeh.documents[0].get_model_by_name("Pitch shift").renderers
           .filter((x) => x.glyph.type == "Line").map((x) => [...x.data_source.data.y])"""
    )


def commands(page):
    lines = page.locator(".command > div").filter(visible=True).inner_text().splitlines()
    return [shlex.split(line)[1:] for line in lines]


def download(page, name):
    with page.expect_download() as arrival:
        page.get_by_text(f"\N{DOWNWARDS ARROW} {name}").filter(visible=True).click()
    return arrival.value.path()


def heard(page, action):
    """Do something, and return the sound that it plays."""
    before = page.evaluate("played.length")
    action()
    page.wait_for_function(f"played.length > {before}")
    return page.evaluate("played.at(-1)")
