"""An import's outcome, kept as plain data for the preview and the result."""

import zlib
from dataclasses import asdict
from typing import Any

import orjson

from exchange.uploads.kinds import UploadKind
from exchange.uploads.models import Upload, UploadContent
from facilities.importing.outcome import ImportOutcome
from sheets.problems import Problem, describe_apart

PROBLEMS_SHOWN = 30
NOTES_SHOWN = 200
_COUNTS = ("rows", "added", "changed", "unchanged", "repeated", "empty", "refused")


def summarize(outcome: ImportOutcome, kind: UploadKind) -> dict[str, Any]:
    lines, notes = describe_apart(outcome.problems), outcome.notes[:NOTES_SHOWN]
    if len(outcome.notes) > NOTES_SHOWN:
        notes.append(f"And {len(outcome.notes) - NOTES_SHOWN:,} more.")
    examples = [asdict(example) for example in outcome.examples]
    for example in examples:
        for change in example["changes"]:
            if change["field"] in kind.layout.fields:
                change["field"] = kind.label_of(change["field"])
    return {
        **{name: getattr(outcome, name) for name in _COUNTS},
        "to_store": outcome.added + outcome.changed,
        "notes": _nested(notes),
        "problems": lines[:PROBLEMS_SHOWN],
        "more_problems": max(0, len(lines) - PROBLEMS_SHOWN),
        "additions": [example for example in examples if not example["changes"]],
        "changes": [example for example in examples if example["changes"]],
    }


def _nested(notes: list[str]) -> list[tuple[str, list[str]]]:
    """Group each note with the indented lines that follow it."""
    nested: list[tuple[str, list[str]]] = []
    for note in notes:
        if nested and note.startswith(" "):
            nested[-1][1].append(note.strip())
        else:
            nested.append((note, []))
    return nested


def pack_problems(problems: list[Problem]) -> bytes:
    return zlib.compress(orjson.dumps(sorted(map(tuple, problems))))


def problems_of(upload: Upload) -> list[Problem]:
    packed = UploadContent.objects.filter(upload=upload).values_list("problems", flat=True).first()
    return [Problem(*each) for each in orjson.loads(zlib.decompress(packed))] if packed else []
