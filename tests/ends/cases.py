"""Small models whose runs end, with answers that can be worked out by hand."""

from pathlib import Path

import exact

CASES = Path(__file__).parent / "cases"


def case(name, **options):
    return exact.load(CASES / name, discount=1, **options)


def commute(**options):
    """By the highway 17 minutes, or in one case of ten 11 and a jam. By the back road 24, or one time in five 27."""
    return case("commute.csv", **{"until": "work"} | options).with_initial("home")


def tries(chance="1/2", cost=1, **terms):
    """The number of tries is geometric."""
    rows = [("on", "try", "done", chance, -cost), ("on", "try", "on", 1 - exact.numbers.rational(chance), -cost)]
    return exact.Model(rows, **{"discount": 1, "until": "done", "initial": "on"} | terms)
