from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 360, "height": 740}
RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]


def assert_accessible(page):
    """The page passes axe, and does not scroll sideways."""
    results = Axe().run(page, options={"runOnly": RULES, "resultTypes": ["violations"]})
    found = [
        (violation["id"], [node["html"][:150] for node in violation["nodes"][:3]])
        for violation in results.response["violations"]
    ]
    assert found == [], (page.url, found)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def type_each(page, *values):
    """Type into the focused field and those after it, by keyboard."""
    for index, value in enumerate(values):
        if index:
            page.keyboard.press("Tab")
        page.keyboard.type(str(value))
