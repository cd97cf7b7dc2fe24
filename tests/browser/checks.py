from axe_playwright_python.base import AXE_SCRIPT

PHONE = {"width": 360, "height": 740}
RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
# Only the faults leave the browser, because axe's whole report is slow to carry.
VIOLATIONS = """async runOnly => {
    const {violations} = await axe.run({runOnly, resultTypes: ["violations"], selectors: false});
    return violations.map(v => [v.id, v.nodes.slice(0, 3).map(node => node.html.slice(0, 150))]);
}"""


def assert_accessible(page):
    """The page passes axe, and does not scroll sideways."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"() => {{ {AXE_SCRIPT}\n}}")
    found = page.evaluate(VIOLATIONS, RULES)
    assert found == [], (page.url, found)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def type_each(page, *values):
    """Type into the focused field and those after it, by keyboard."""
    for index, value in enumerate(values):
        if index:
            page.keyboard.press("Tab")
        page.keyboard.type(str(value))
