"""Models held in arrays, as pymdptoolbox and QuantEcon hold them. States and actions are named by their indices."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..display import count
from ..errors import InputError, enforce
from ..model import Row
from ..numbers import rational, sketch
from ..rates import interest_factor
from .reading import Reading


def _is_sparse(value: Any) -> bool:
    return hasattr(value, "tocsr")


def _dense(value: Any, what: str) -> Any:
    """An array of the numbers as they were given. A list never becomes floats, which would round its integers."""
    if _is_sparse(value):
        return value.toarray()
    try:
        listed = isinstance(value, list | tuple) and not any(isinstance(entry, np.ndarray) for entry in value)
        return np.array(value, dtype=object) if listed else np.asarray(value)
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be an array, or a list of matrices of one shape.") from None


def _stack(value: Any, what: str) -> tuple[Any, tuple[int, ...]]:
    """An array or a list of sparse matrices, and its shape."""
    if isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1:
        value = list(value)  # pymdptoolbox keeps one matrix for each action in such an array.
    if _is_sparse(value) and value.ndim == 2:
        return _rows_form(value), value.shape
    if isinstance(value, list | tuple) and any(map(_is_sparse, value)):
        matrices = [_rows_form(matrix) if _is_sparse(matrix) else _dense(matrix, what) for matrix in value]
        if len({matrix.shape for matrix in matrices}) > 1:
            raise InputError(f"The {what} must be an array, or a list of matrices of one shape.")
        return matrices, (len(matrices), *matrices[0].shape)
    array = _dense(value, what)
    return array, array.shape


def _rows_form(matrix: Any) -> Any:
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    return matrix


def _row(matrix: Any, index: int) -> dict[int, Any]:
    """The entries of a row that are not zero. They stay NumPy's scalars, so a float32 prints as one."""
    if _is_sparse(matrix):
        part = slice(matrix.indptr[index], matrix.indptr[index + 1])
        return dict(zip(matrix.indices[part].tolist(), matrix.data[part], strict=True))
    columns = np.flatnonzero(matrix[index] != 0)
    return dict(zip(columns.tolist(), matrix[index][columns], strict=True))


def _outcomes(state: int, action: int, probabilities: dict[int, Any], gains: Any) -> Iterator[Row]:
    """`gains` is one number, or a dict by next state."""
    place = f"of state {state}, action {action}"
    shared = None if isinstance(gains, dict) else rational(gains, f"The reward {place}")
    for target, raw in (probabilities or {state: 0}).items():  # An empty row is then refused for its sum.
        probability = rational(raw, f"A probability {place}")
        if probability < 0:
            raise InputError(f"A probability {place} is negative.")
        gain = rational(gains.get(target, 0), f"A reward {place}") if shared is None else shared
        yield Row(str(state), str(action), str(target), probability, gain, 0)


def _layout(shape: tuple[int, ...], given: str | None, sparse: bool) -> str:
    fits = {"action-first": shape[1] == shape[2], "state-first": shape[0] == shape[2] and not sparse}
    if given is not None and given not in fits:
        raise InputError(f'The layout is "action-first" or "state-first", not {sketch(given)}.')
    possible = [name for name, fit in fits.items() if fit and given in (None, name)]
    if not possible:
        wanted = {None: "(A, S, S) or (S, A, S)", "action-first": "(A, S, S)", "state-first": "(S, A, S)"}[given]
        raise InputError(f"The transitions have shape {shape}, but must be {wanted} for S states and A actions.")
    if len(possible) > 1 and shape[0] > 1:
        raise InputError(
            f"With as many states as actions, transitions of shape {shape} can be read in two ways. Give"
            ' layout="action-first" for P[action, state, next], as in pymdptoolbox, or layout="state-first" for'
            " P[state, action, next]. Either way, a matrix of rewards is R[state, action]."
        )
    return possible[0]


def _length(value: Any) -> int | None:
    """Of a list or a dense array. Anything else has none."""
    return len(value) if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim) else None


def _is_ragged(transitions: Any) -> bool:
    """Whether it has a list of rows for each state, and these lists differ in length."""
    lengths = set(map(_length, transitions)) if _length(transitions) else set()
    if len(lengths) < 2 or None in lengths:
        return False
    widths = {_length(row) for actions in transitions for row in actions}
    return None not in widths and len(transitions) in widths


def _read_ragged(transitions: Any, rewards: Any, layout: str | None, costs: bool) -> Reading:
    """``P[state][action][next]``, with a reward for each state, for each of its actions or for each outcome."""
    size = len(transitions)
    enforce("states", size, "The model")
    if layout not in (None, "state-first"):
        raise InputError('Lists of different lengths can only be P[state][action][next], the layout "state-first".')
    if _length(rewards) != size:
        raise InputError(f"The transitions list the actions of {size:,} states, so the rewards need as many entries.")
    lacking: list[str] = []
    rows: list[Row] = []
    for state, (actions, paid) in enumerate(zip(transitions, rewards, strict=True)):
        if _length(paid) not in (None, len(actions)):
            raise InputError(f"State {state} has {count(len(actions), 'action')}, but {count(len(paid), 'reward')}.")
        if not len(actions) and _length(paid) is None and paid != 0:
            raise InputError(f"State {state} has a reward, but no action. Lead it to an end state.")
        for action, chances in enumerate(actions):
            gain = paid if _length(paid) is None else paid[action]
            if len(chances) != size or _length(gain) not in (None, size):
                raise InputError(f"A row of state {state}, action {action} lacks an entry for each of {size:,} states.")
            if _length(gain) is None and gain == (np.inf if costs else -np.inf):
                lacking.append(f"action {action} of state {state}")
                continue
            gains = gain if _length(gain) is None else dict(enumerate(gain))
            rows += _outcomes(state, action, {target: p for target, p in enumerate(chances) if p != 0}, gains)
    return Reading(None, rows, states=[str(state) for state in range(size)], notes=_left_out(lacking, costs))


def _left_out(lacking: list[str], costs: bool) -> list[str]:
    sign = "a cost of inf" if costs else "a reward of -inf"
    named = ", ".join(lacking[:3]) + (f" and {len(lacking) - 3:,} more" if len(lacking) > 3 else "")
    return [f"Left out the actions with an all-zero row or {sign}, and their rewards: {named}."] * bool(lacking)


def read_arrays(transitions: Any, rewards: Any, layout: str | None, costs: bool = False) -> Reading:
    if _is_ragged(transitions):
        return _read_ragged(transitions, rewards, layout, costs)
    moves, shape = _stack(transitions, "transitions")
    gains, gain_shape = _stack(rewards, "rewards")
    by_outcome = gain_shape == shape
    if len(shape) == 2 and shape[0] == shape[1]:
        moves, gains = [moves], [gains] if by_outcome else gains
    elif len(shape) != 3:
        raise InputError(
            f"The transitions have shape {shape}, but must be (A, S, S), (S, A, S), or (S, S) for a chain."
        )
    elif _layout(shape, layout, isinstance(moves, list)) == "state-first":
        moves = moves.swapaxes(0, 1)
        if by_outcome:
            gains = np.array([_dense(matrix, "rewards") for matrix in gains]).swapaxes(0, 1)
    size, actions = shape[-1], len(moves)
    enforce("states", size, "The model")
    if not by_outcome:
        if gain_shape not in ((size,), (size, actions)):
            hint = " Transpose them." if gain_shape == (actions, size) else ""
            raise InputError(
                f"The rewards have shape {gain_shape}, but must be {(size,)}, {(size, actions)} or {shape}.{hint}"
            )
        gains = _dense(gains, "rewards")
        gains = np.broadcast_to(gains[:, None] if gains.ndim == 1 else gains, (size, actions))

    def rows() -> Iterator[Row]:
        forbidden, lacking = np.inf if costs else -np.inf, []
        for state in range(size):
            offered, unpaid = False, False
            for action in range(actions):
                chances = {target: p for target, p in _row(moves[action], state).items() if p != 0}
                gain = _row(gains[action], state) if by_outcome else gains[state, action]
                amounts = [gain.get(target, 0) for target in chances] if by_outcome else [gain]
                if chances and forbidden not in amounts:
                    offered = True
                    yield from _outcomes(state, action, chances, gain)
                else:
                    unpaid |= forbidden not in amounts and any(amounts)
                    lacking.append(f"action {action} of state {state}")
            if unpaid and not offered:
                raise InputError(
                    f"State {state} has a reward, but all its transitions are 0. Lead them to an end state."
                )
        reading.notes += _left_out(lacking, costs)

    reading = Reading(None, rows(), states=[str(state) for state in range(size)])
    return reading


def read_quantecon(program: Any) -> Reading:
    if not all(hasattr(program, name) for name in ("R", "Q", "beta", "s_indices", "a_indices")):
        raise InputError(f"from_quantecon takes a quantecon.markov.DiscreteDP, not {sketch(program)}.")
    rewards, moves = program.R, _rows_form(program.Q) if _is_sparse(program.Q) else program.Q
    size = moves.shape[-1]
    enforce("states", size, "The model")
    if program.s_indices is None:
        pairs = list(np.ndindex(rewards.shape))
        rewards, moves = rewards.reshape(-1), moves.reshape(-1, size)
    else:
        pairs = list(zip(program.s_indices.tolist(), program.a_indices.tolist(), strict=True))

    def rows() -> Iterator[Row]:
        for index, (state, action) in enumerate(pairs):
            if rewards[index] != -np.inf:
                yield from _outcomes(state, action, _row(moves, index), rewards[index])

    interest = interest_factor(discount=program.beta) if 0 < program.beta <= 1 else None
    return Reading(None, rows(), interest, states=[str(state) for state in range(size)])
