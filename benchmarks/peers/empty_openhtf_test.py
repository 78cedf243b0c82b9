"""An OpenHTF test of one empty phase. It writes no record."""

import sys

import openhtf  # type: ignore[import-not-found]


def empty_phase() -> None:
    pass


passed = openhtf.Test(empty_phase).execute(test_start=lambda: "handset")
sys.exit(0 if passed else 1)
