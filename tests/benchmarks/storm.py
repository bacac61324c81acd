"""The uncertified route: round wealth to a grid, down and up, and give both MDPs to Storm in sound mode."""

import time

import numpy as np
import stormpy
from gmpy2 import mpq
from stormpy.datastructures import BitVector, SparseMatrixBuilder
from stormpy.models import SparseMdp, SparseModelComponents, StateLabeling

import exact

CHUNK = 20_000  # Grid points handed over at once, so that Python's lists add little to Storm's memory.


def rounded_mdp(model, bounds, cells_per_unit, up):
    """Only wealth between L and W1 gets a state. Returns the MDP, and each model state's first index and wealth."""
    low = {s: int(bounds.L[s] * cells_per_unit // 1) for s in model.states}
    high = {s: -int(-bounds.W1[s] * cells_per_unit // 1) for s in model.states}
    sizes = [high[s] - low[s] for s in model.states]
    first = dict(zip(model.states, np.cumsum([0, *sizes]).tolist(), strict=False))
    lost, won = sum(sizes), sum(sizes) + 1

    builder = SparseMatrixBuilder[float](force_dimensions=False, has_custom_row_grouping=True)
    row = 0
    for state, table in model.actions.items():
        for begin in range(low[state], high[state], CHUNK):
            wealth = np.arange(begin, min(begin + CHUNK, high[state]))
            keys, values = [], []
            for k, outcomes in enumerate(table.values()):
                for target, p, gain in outcomes:
                    shift, rho = gain * cells_per_unit, model.interest
                    top = wealth * int(rho.numerator * shift.denominator) + int(shift.numerator * rho.denominator)
                    bottom = int(rho.denominator * shift.denominator)
                    after = -(-top // bottom) if up else top // bottom
                    inside = first[target] + after - low[target]
                    column = np.where(after < low[target], lost, np.where(after >= high[target], won, inside))
                    keys.append((row + (wealth - begin) * len(table) + k) * (won + 1) + column)
                    values.append(np.full(len(wealth), float(p)))
            unique, position = np.unique(np.concatenate(keys), return_inverse=True)
            groups = list(range(row, row + len(wealth) * len(table), len(table)))
            entries = unique // (won + 1), unique % (won + 1), np.bincount(position, np.concatenate(values))
            builder.add_next_values(*(column.tolist() for column in entries), groups)
            row += len(wealth) * len(table)
    builder.add_next_values([row, row + 1], [lost, won], [1.0, 1.0], [row, row + 1])

    labels = StateLabeling(won + 1)
    for name, state in (("won", won), ("init", 0)):
        labels.add_label(name)
        labels.set_states(name, BitVector(won + 1, [state]))
    components = SparseModelComponents[float](transition_matrix=builder.build(), state_labeling=labels)
    return SparseMdp[float](components), first, low, high


def wealth(model, state, prob, tol, method, relative):
    """An enclosure of W, and the seconds that Storm spent solving. Building the MDPs is not counted."""
    bounds = exact.bounds(model)
    cells_per_unit = int(1 / (mpq(tol) * (model.interest - 1)))  # The width is about the grid step / (rho - 1).
    environment = stormpy.environments.sound()
    environment.solver().min_max().method = getattr(stormpy.environments.MinMaxMethod, method)
    environment.solver().min_max().relative_termination_criterion = relative
    query = stormpy.parse_property('Pmax=? [F "won"]')
    ends, seconds = [], 0
    for up in (True, False):
        mdp, first, low, high = rounded_mdp(model, bounds, cells_per_unit, up)
        started = time.perf_counter()
        result = stormpy.model_checking(mdp, query, environment=environment)
        seconds += time.perf_counter() - started
        values = (result.get_value(first[state] + i) for i in range(high[state] - low[state]))
        reached = next(i for i, value in enumerate(values) if value >= float(prob))
        ends.append((low[state] + reached - up) / cells_per_unit)
        del mdp, result
    return *ends, seconds
