from itertools import islice, pairwise

from gmpy2 import mpq

import exact
from exact.paper.infinite import infinite_example, wealths


def test_one_run_has_ever_new_wealths_between_l_and_u():
    found = exact.bounds(infinite_example())
    assert (found.L["s"], found.U["s"]) == (-1, 1)
    run = list(islice(wealths(), 200))
    assert all(0 < x < 1 and x.denominator == 2 ** (n + 1) for n, (x, _) in enumerate(run))
    for (x, action), (after, _) in pairwise(run):
        assert after == 3 * x / 2 + {"a": mpq(1, 2), "b": mpq(-1, 2)}[action]
