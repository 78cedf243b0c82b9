"""Validates lines of the remote protocol against its schema.

Each line of the input starts with "< " (from the adapter) or "> " (from the bench).
The output has `valid` or `invalid` for each, in order.
"""

import json
import sys
from pathlib import Path

from jsonschema import Draft202012Validator

SCHEMA = Path(__file__).parents[3] / "docs" / "remote-protocol.schema.json"


def main() -> None:
    schema = json.loads(SCHEMA.read_text())
    Draft202012Validator.check_schema(schema)
    either = Draft202012Validator(schema)
    by_arrow = {
        arrow: either.evolve(schema=schema["$defs"][sender])
        for arrow, sender in (("<", "from_adapter"), (">", "from_bench"))
    }
    for text in sys.stdin.readlines():
        line = json.loads(text[1:])
        is_valid = by_arrow[text[0]].is_valid(line) and either.is_valid(line)
        print("valid" if is_valid else "invalid")


if __name__ == "__main__":
    main()
