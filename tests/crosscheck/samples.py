"""Models whose answers have closed forms."""

import exact

CHAIN = """\
idstatefrom,idaction,idstateto,probability,reward
0,0,0,0.75,1
0,0,1,0.25,1
1,0,0,0.25,3
1,0,1,0.75,3
"""


def chain():
    """The means sum to 4 / (1 - 0.9) and differ by 2 / (1 - 0.45), so they are 200/11 and 240/11."""
    return exact.Model([line.split(",") for line in CHAIN.splitlines()[1:]], discount="0.9")


def uniform(state="s"):
    """Gains 4 and 5 at discount 1/2 are the binary digits of a return that is uniform on [8, 10].

    So VaR(a) = 8 + 2a, W(p) = p - 5, Val(x) = x + 5 and P(return >= t) = (10 - t) / 2. The mean is 9.
    """
    return exact.Model([(state, "toss", state, "1/2", 4), (state, "toss", state, "1/2", 5)], interest=2)


def bet():
    """One choice, then nothing: 1 for sure, or 10 with probability 0.7 and otherwise -5."""
    rows = [("s", "safe", "end", 1, 1), ("s", "bet", "end", "0.7", 10), ("s", "bet", "end", "0.3", -5)]
    return exact.Model([*rows, ("end", "stay", "end", 1, 0)], interest=2, initial="s")
