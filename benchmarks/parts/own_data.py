"""Parts that build their own data, and so need no copy of the country."""

from math import inf

from benchmarks.parts.context import Context
from benchmarks.results import Result, time_ratio


def long_history(context: Context) -> list[Result]:
    options, results = context.options, []
    milliseconds = context.version.call(
        "benchmarks.long_history:measure",
        *(options.postgres, options.history_hospitals, options.history_days),
    )
    for read, (short, long) in milliseconds.items():
        work = f"Ten times the history: {read}"
        if inf in (short, long):
            results.append(Result(work, inf, "×", at_most=1.5))
        else:
            results.append(time_ratio(work, long / 1000, short / 1000, 1.5))
    return results


def imports(context: Context) -> list[Result]:
    postgres, rows = context.options.postgres, context.options.rows
    return list(context.version.call("benchmarks.in_process.imports:measure", postgres, rows))
