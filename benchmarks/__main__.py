"""Build a made-up country, and print each figure beside its baseline from the same run."""

import os
import time
from argparse import ArgumentParser, Namespace

from benchmarks import parts, refusals

PARTS = ("sweep", "rush", "boards", "memory", "refusals")


def main() -> None:
    options = _options()
    began = time.monotonic()
    if set(options.parts) - {"memory", "refusals"}:
        baseline = parts.apart(parts.small_sweep, options) if "sweep" in options.parts else None
        parts.apart(parts.country, options, baseline)
    if "memory" in options.parts:
        parts.apart(parts.embedded, options)
    if "refusals" in options.parts:
        parts.apart(refusals.run)
    print(f"\nThe benchmark took {time.monotonic() - began:.0f} s.")


def _options() -> Namespace:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"default: {' '.join(PARTS)}")
    parser.add_argument(
        "--postgres",
        metavar="URL",
        default=os.environ.get("TEST_DATABASE_URL"),
        help="a server on which to make scratch databases. Default: TEST_DATABASE_URL, or SQLite.",
    )
    for name, kind, default, meaning in (
        ("--facilities", int, 6000, "at least 20. The memory run has at most 300"),
        ("--days", int, 365, "of twice-daily history"),
        ("--boards", int, 200, "open during the rush"),
        ("--minutes", float, 10, "of load in the memory run"),
        ("--port", int, 0, "the first of three for its servers; 0 takes free ones"),
    ):
        said = f"{meaning}. Default: {default}."
        parser.add_argument(name, type=kind, default=default, metavar="N", help=said)
    parser.add_argument(
        "--state-boards",
        type=int,
        metavar="N",
        help="how many of the boards show 300 facilities, and not 30. Default: a tenth.",
    )
    options = parser.parse_args()
    if options.state_boards is None:
        options.state_boards = options.boards // 10
    if not 0 <= options.state_boards <= options.boards:
        parser.error("--state-boards must be from 0 to the number of boards.")
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"{min(unknown)} is not a part. Choose from: {', '.join(PARTS)}.")
    if options.facilities < 20 or min(options.days, options.boards, options.minutes) <= 0:
        parser.error("Give at least 20 facilities, and more than 0 days, boards and minutes.")
    options.parts = options.parts or PARTS
    return options


if __name__ == "__main__":
    main()
