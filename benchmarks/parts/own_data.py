"""Parts that build their own data, and so need no copy of the country."""

from benchmarks.parts.context import Context
from benchmarks.results import Result, time_ratio

LONG_HISTORY_HOSPITALS = 60


def long_history(context: Context) -> list[Result]:
    options = context.options
    hospitals = min(options.facilities, LONG_HISTORY_HOSPITALS)
    milliseconds = context.version.call(
        "benchmarks.long_history:measure", options.postgres, hospitals, options.history_days
    )
    return [
        time_ratio(f"Ten times the history: {read}", long / 1000, short / 1000, 1.5)
        for read, (short, long) in milliseconds.items()
    ]


def imports(context: Context) -> list[Result]:
    postgres, rows = context.options.postgres, context.options.rows
    return list(context.version.call("benchmarks.in_process.imports:measure", postgres, rows))
