"""Python imports this in every process that the benchmark starts, since it is on PYTHONPATH.

That lets each version run with its own unchanged commands.
"""

import sys
from pathlib import Path

from benchmarks import clock

# An editable install puts a checkout on the path, which must not fill a gap in another version.
_ROOT = Path(__file__).resolve().parents[2]
sys.path[:] = [
    entry
    for entry in sys.path
    if Path(entry).resolve() == _ROOT or not (Path(entry) / "manage.py").exists()
]
clock.install()
