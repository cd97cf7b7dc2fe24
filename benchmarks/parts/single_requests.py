"""Single requests through the whole Django application, in one process with no network."""

from dataclasses import replace

from benchmarks import country
from benchmarks.installations import Stage
from benchmarks.parts.context import Context
from benchmarks.results import Result


def not_modified(context: Context) -> list[Result]:
    with context.install(Stage.REMINDED) as site:
        return list(site.call("reads:not_modified", _regions(context)))


def pages_and_saves(context: Context) -> list[Result]:
    with context.install(Stage.REMINDED) as site:
        return list(site.call("reads:pages_and_saves", context.full_states[0]))


def against_stock_serializer(context: Context) -> list[Result]:
    if context.version.is_release:
        print("  Skipped: the stock serializer is written to give the present code's answer.")
        return []
    rounds = context.options.rounds
    with context.install(Stage.REMINDED) as site:
        return [
            site.call(
                "reads:against_stock_serializer",
                slug,
                rounds * (1 if slug == country.NATION else 5),
            )
            for slug in _regions(context)
        ]


def with_more_history(context: Context) -> list[Result]:
    """Return the worst of the boards' and saves' ratios, in a country of two states."""
    if len(context.full_states) < 2:
        print(f"  Skipped: it needs {2 * country.IN_A_STATE} hospitals.")
        return []
    states, days = context.full_states[:2], 10 * context.options.days
    with context.install(Stage.REMINDED, 2 * country.IN_A_STATE) as site:
        results: list[Result] = site.call("reads:with_more_history", *states, days)
    for result in results:
        print(f"  {result.work}: {result}")
    worst = max(results, key=lambda result: result.value)
    return [replace(worst, work="Boards and saving with ten times the history, at worst")]


def refusals(context: Context) -> list[Result]:
    if context.version.is_release:
        print("  Skipped: the release does not count a request's values.")
        return []
    with context.install(Stage.QUIET, country.ORIGINALS, sqlite=True) as site:
        return list(site.call("refusals:measure"))


def _regions(context: Context) -> list[str]:
    return [country.NATION] * context.has_several_states + context.full_states[:1]
