"""The model: a table of outcomes and an interest factor, validated once and immutable.

An outcome (state, action, next state, probability, gain) takes wealth x to ``interest * x + gain``. A model
is *plain* unless it has a floor, a factor on debt, factors that differ between outcomes, or ends.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, Literal

from gmpy2 import mpq

from proofs_check.model import Outcome, model_hash

from ..display import count, html_block, listing
from ..errors import InputError, option, show
from ..numbers import Number, brief, optional, plain, rational
from ..rates import debt_factor, interest_factor, read_floor
from .arena import Arena, Outcomes, new_outcome
from .ends import names_in, read_ends, read_terminal
from .listing import Listing, listed
from .names import ByName, Name, as_name, find_name
from .validation import Builder, counted, no_collection

_ROWS_IN_HTML = 20
REPLACED = "The given rate replaces the factor of each outcome."


class Model:
    """A solvency MDP, or equally a discounted MDP with discount 1/interest. It is immutable.

    An outcome takes wealth x to ``interest * x + gain``. Numbers are read exactly, and a float by its shortest
    ``repr``.

    Parameters
    ----------
    rows : iterable
        Each is ``(state, action, next state, probability, gain)``. Rows with probability 0 are dropped, and repeated
        rows add up. A sixth entry, such as ``0.92`` or ``"-8%"``, is that outcome's own factor.
    interest : number, optional
        The factor ρ: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
    discount : number, optional
        Instead of the interest, its inverse β.
    initial : str or int or tuple, optional
        The state in which queries start unless they name one.
    strict : bool
        Refuse what would otherwise be repaired with a note.
    states : iterable, optional
        Further states that no row mentions. Like all with no action, they become absorbing with gain 0.
    notes : iterable of str, optional
        Remarks that go into every certificate, before those on repairs.
    source : str, optional
        The name with which error messages begin.
    floor : number, optional
        A run is ruined as soon as its wealth is below this.
    debt_interest : number, optional
        The factor on negative wealth, spelled like `interest`.
    until : str or int or tuple or list, optional
        The state, or the list of states, in which a run ends.
    terminal : mapping or array, optional
        By state, the gain that a run earns if it stops there, at an end or at a horizon.
    final : number, optional
        The wealth that must be left when a run stops. By default the floor, or else 0.
    count_steps : bool
        Every step has gain -1, whatever the rows say.

    Attributes
    ----------
    initial : str or None
    notes : tuple of str
        What was repaired or assumed.

    Raises
    ------
    InputError
        If a row is malformed, or the probabilities of an action are far from summing to 1.

    See Also
    --------
    load : Read a model from a file.

    References
    ----------
    The paper's section 2. There the gain depends on the state and the action alone.

    Examples
    --------
    >>> coin = Model([("s", "toss", "s", "1/2", 1), ("s", "toss", "s", "1/2", -1)], interest="5%")
    >>> coin
    <Model: 1 state, 2 outcomes, interest 1.05>
    """

    initial: str | None
    notes: tuple[str, ...]
    _arena: Arena

    def __init__(
        self,
        rows: Iterable[Sequence[Any]],
        interest: Number | None = None,
        *,
        discount: Number | None = None,
        initial: Name | None = None,
        strict: bool = False,
        states: Iterable[Name] = (),
        notes: Iterable[str] = (),
        source: str | None = None,
        floor: Number | None = None,
        debt_interest: Number | None = None,
        until: Any = None,
        terminal: Any = None,
        final: Number | None = None,
        count_steps: bool = False,
    ) -> None:
        rate, least = interest_factor(interest, discount), read_floor(floor)
        builder = Builder(source, strict, rate, debt_factor(debt_interest))
        with no_collection():
            # A reader learns its states, ends and notes as it yields the rows, so they are read afterwards.
            ends = None if until is None else names_in(until)
            arena = builder.build(counted(rows) if count_steps else rows, states, least, ends)
        stops = {"terminal": read_terminal(terminal, arena.actions), "final": _read_final(final)}
        self.__dict__.update(_arena=arena.with_stops(**stops), notes=(*notes, *builder.notes))
        self.__dict__["initial"] = None if initial is None else self.state(initial)

    @staticmethod
    def from_arrays(
        transitions: Any,
        rewards: Any,
        interest: Number | None = None,
        *,
        discount: Number | None = None,
        layout: Literal["action-first", "state-first"] | None = None,
        initial: int | None = None,
        costs: bool = False,
        strict: bool = False,
    ) -> Model:
        """From arrays as pymdptoolbox holds them, dense or sparse. States and actions are named by their indices.

        Parameters
        ----------
        transitions : array or list of matrices
            Of shape (A, S, S) or (S, A, S), or (S, S) for a chain. An all-zero row is an action that the state lacks.
            Lists ``P[state][action][next]`` may give each state its own number of actions.
        rewards : array or list of matrices
            Of shape (S,) or (S, A), or that of the transitions. A reward of -inf also marks a lacking action.
        interest : number, optional
            The factor ρ: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
        discount : number, optional
            Instead of the interest, its inverse β.
        layout : {"action-first", "state-first"}, optional
            Needed if there are as many states as actions.
        initial : str or int or tuple, optional
            The state in which queries start unless they name one.
        costs : bool
            The rewards are costs, so negate them.
        strict : bool
            Refuse what would otherwise be repaired with a note.
        """
        from ..formats.arrays import read_arrays

        return read_arrays(transitions, rewards, layout, costs).model(interest, discount, strict, costs, initial)

    @staticmethod
    def from_quantecon(
        program: Any,
        interest: Number | None = None,
        *,
        discount: Number | None = None,
        initial: int | None = None,
        strict: bool = False,
    ) -> Model:
        """From QuantEcon's ``DiscreteDP``, in either form.

        Parameters
        ----------
        program : DiscreteDP
            Its beta is the discount, unless a rate is given.
        interest : number, optional
            The factor ρ: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
        discount : number, optional
            Instead of the interest, its inverse β.
        initial : str or int or tuple, optional
            The state in which queries start unless they name one.
        strict : bool
            Refuse what would otherwise be repaired with a note.
        """
        from ..formats.arrays import read_quantecon

        return read_quantecon(program).model(interest, discount, strict, initial=initial)

    @staticmethod
    def from_gymnasium(
        environment: Any,
        interest: Number | None = None,
        *,
        discount: Number | None = None,
        initial: Name | None = None,
        strict: bool = False,
    ) -> Model:
        """From a toy-text environment of Gymnasium. Nothing is earned after a terminated transition.

        Parameters
        ----------
        environment : Env or mapping
            The environment, or its table ``P``. A copy is played, and refused if it leaves its table.
            The table of the outermost wrapper that has one counts.
        interest : number, optional
            The factor ρ: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
        discount : number, optional
            Instead of the interest, its inverse β.
        initial : str or int or tuple, optional
            The state in which queries start unless they name one.
        strict : bool
            Refuse what would otherwise be repaired with a note.
        """
        from ..formats.objects import read_gymnasium

        return read_gymnasium(environment).model(interest, discount, strict, initial=initial)

    @staticmethod
    def from_dataframe(
        frame: Any,
        interest: Number | None = None,
        *,
        discount: Number | None = None,
        initial: Name | None = None,
        reward: str | None = None,
        idoutcome: str | int | None = None,
        costs: bool = False,
        strict: bool = False,
    ) -> Model:
        """From a pandas data frame.

        Parameters
        ----------
        frame : DataFrame
            With the columns of a CSV model.
        interest : number, optional
            The factor ρ: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
        discount : number, optional
            Instead of the interest, its inverse β.
        initial : str or int or tuple, optional
            The state in which queries start unless they name one.
        reward : str, optional
            The column or attribute that holds the gains, if there are several.
        idoutcome : str or int, optional
            The model to take, if the frame holds several.
        costs : bool
            The rewards are costs, so negate them.
        strict : bool
            Refuse what would otherwise be repaired with a note.
        """
        from ..formats.objects import read_dataframe

        return read_dataframe(frame, reward, idoutcome).model(interest, discount, strict, costs, initial)

    @staticmethod
    def from_networkx(
        graph: Any,
        interest: Number | None = None,
        *,
        discount: Number | None = None,
        initial: Name | None = None,
        reward: str | None = None,
        costs: bool = False,
        strict: bool = False,
    ) -> Model:
        """From a NetworkX graph.

        Parameters
        ----------
        graph : DiGraph or MultiDiGraph
            With an edge for each outcome, and on it the attributes action, probability and gain.
        interest : number, optional
            The factor ρ: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
        discount : number, optional
            Instead of the interest, its inverse β.
        initial : str or int or tuple, optional
            The state in which queries start unless they name one.
        reward : str, optional
            The column or attribute that holds the gains, if there are several.
        costs : bool
            The rewards are costs, so negate them.
        strict : bool
            Refuse what would otherwise be repaired with a note.
        """
        from ..formats.objects import read_networkx

        return read_networkx(graph, reward).model(interest, discount, strict, costs, initial)

    def to_networkx(self) -> Any:
        """A ``MultiDiGraph`` from which `from_networkx` gets this model back."""
        from ..formats.objects import as_networkx

        return as_networkx(self)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A model is immutable; with_interest gives a copy with another rate.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A model is immutable.")

    def __reduce__(self) -> tuple[Any, ...]:
        return _made, (self._arena, self.initial, self.notes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __repr__(self) -> str:
        terms = (
            [f"interest {plain(self.interest)}"]
            if self.has_interest
            else ["own factors" if self.has_own_factors else "no interest"]
        )
        terms += [] if self.debt_interest is None else [f"on debt {plain(self.debt_interest)}"]
        terms += [] if self.floor is None else [f"floor {plain(self.floor)}"]
        terms += [] if self.ends is None else [count(len(self.ends), "end")]
        terms += [count(len(self.terminal), "terminal gain")] if self.terminal else []
        terms += [] if self.final is None else [f"final wealth {plain(self.final)}"]
        return f"<Model: {count(len(self.states), 'state')}, {count(self.size, 'outcome')}, {', '.join(terms)}>"

    def _repr_html_(self) -> str:
        rows = [(*row[:3], *map(brief, row[3:])) for row in islice(self.rows(), _ROWS_IN_HTML)]
        title = repr(self)[1:-1] + ("" if self.initial is None else f", initial state {self.initial}")
        more = [f"And {count(self.size - len(rows), 'more outcome')}."] if self.size > len(rows) else []
        header = ("state", "action", "next state", "probability", "gain", "factor")[: len(rows[0])]
        return html_block(title, header, rows, [*more, *self.notes])

    @cached_property
    def actions(self) -> Listing:
        """By state and action, the outcomes ``(target, probability, gain)``. With own factors, each ends in its own."""
        return listed(self._arena)

    @property
    def floor(self) -> mpq | None:
        """A run is ruined as soon as its wealth is below this, if there is one."""
        return self._arena.stopping.floor

    @cached_property
    def ends(self) -> tuple[str, ...] | None:
        """The states in which a run ends, if the model names any."""
        ends = self._arena.stopping.stops.ends
        return None if ends is None else tuple(state for state in self.states if state in ends)

    @property
    def terminal(self) -> Mapping[str, mpq]:
        """By state, the gain that a run earns if it stops there. It is 0 for the states that are left out."""
        return ByName(self._arena.stopping.stops.terminal)

    @property
    def final(self) -> mpq | None:
        """The wealth that must be left when a run stops, if the model names one."""
        return self._arena.stopping.stops.final

    @property
    def debt_interest(self) -> mpq | None:
        """The factor on negative wealth, if that has one of its own."""
        return self._arena.debt_interest

    @property
    def has_interest(self) -> bool:
        """Whether the model has one rate for all outcomes. Every query needs that, or `has_own_factors`."""
        return self._arena.rate is not None

    @property
    def has_own_factors(self) -> bool:
        """Whether each outcome has its own factor instead."""
        return self._arena.has_own_factors

    @property
    def is_plain(self) -> bool:
        """Whether it is a model of the paper: it has one factor, no floor, and nothing about where runs stop."""
        return self._arena.is_plain and not self._arena.stopping.has_stops

    @property
    def interest(self) -> mpq:
        """The paper's ρ."""
        return self._arena.interest

    @property
    def discount(self) -> mpq:
        """The paper's β = 1/ρ."""
        return 1 / self.interest

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in the order of the rows."""
        return self._arena.states

    @property
    def size(self) -> int:
        """The number of outcomes."""
        return self._arena.size

    @cached_property
    def sha256(self) -> str:
        """The hash that the checker prints. It covers factors, floor and ends, and ignores the order of the rows."""
        arena = self._arena
        with no_collection():
            return model_hash(arena.as_checked(), arena.has_own_factors)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Each outcome as ``(state, action, next state, probability, gain)``, and its factor if `has_own_factors`."""
        kept = 4 if self.has_own_factors else 3
        for state, table in self._arena.actions.items():
            for action, outcomes in table.items():
                for outcome in outcomes:
                    yield (state, action) + outcome[:kept]  # noqa: RUF005

    def with_interest(self, interest: Number | None = None, *, discount: Number | None = None) -> Model:
        """The same table with another rate, or with none. It replaces the outcomes' own factors, with a note.

        Parameters
        ----------
        interest : number, optional
            The factor ρ: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
        discount : number, optional
            Instead of the interest, its inverse β.
        """
        rate = interest_factor(interest, discount)
        if not self.has_own_factors:
            with no_collection():
                return on_arena(self, self._arena.with_rates(rate, self.debt_interest))
        rows, notes = (row[:5] for row in self.rows()), (*self.notes, REPLACED)
        merged = Builder(None, False, rate, self.debt_interest).build(rows, (), self.floor)
        return _made(replace(merged, stopping=self._arena.stopping), self.initial, notes)

    def with_discount(self, discount: Number | None) -> Model:
        """The same table with another discount. It is `with_interest` for the inverse.

        Parameters
        ----------
        discount : number or None
            The factor β, such as ``0.9``.
        """
        return self.with_interest(discount=discount)

    def with_floor(self, floor: Number | None) -> Model:
        """The same model, in which a run is ruined as soon as its wealth is below a floor.

        Parameters
        ----------
        floor : number or None
        """
        stopping = self._arena.stopping._replace(floor=read_floor(floor))
        return on_arena(self, replace(self._arena, stopping=stopping))

    def with_ends(self, until: Any) -> Model:
        """The same model, in which a run ends as soon as it is in one of some states.

        Parameters
        ----------
        until : str or int or tuple or list or None
            One state, or a list of them. For the labels of a model checker's file, see `exact.load`.

        Examples
        --------
        >>> Model([("on", "try", "on", "3/4", -1), ("on", "try", "done", "1/4", -1)], discount=1).with_ends("done")
        <Model: 2 states, 3 outcomes, interest 1, 1 end>
        """
        ends = None if until is None else read_ends(names_in(until), self._arena.actions)
        return on_arena(self, self._arena.with_stops(ends=ends))

    def with_terminal(self, terminal: Any) -> Model:
        """The same model, in which a run earns a gain where it stops: at an end, or at a horizon.

        A return counts it as the reward of one more step, like QuantEcon's ``v_term``. A wealth gets it as it is.

        Parameters
        ----------
        terminal : mapping or array or None
            By state. States that are left out have 0.
        """
        return on_arena(self, self._arena.with_stops(terminal=read_terminal(terminal, self._arena.actions)))

    def with_final(self, final: Number | None) -> Model:
        """The same model, in which a run must have some wealth left when it stops. A floor still holds on the way.

        Parameters
        ----------
        final : number or None
        """
        return on_arena(self, self._arena.with_stops(final=_read_final(final)))

    def with_debt_interest(self, debt_interest: Number | None) -> Model:
        """The same model with another factor on negative wealth.

        Parameters
        ----------
        debt_interest : number or None
            Spelled like the interest.
        """
        with no_collection():
            return on_arena(self, self._arena.with_rates(self._arena.rate, debt_factor(debt_interest)))

    def with_initial(self, state: Name | None) -> Model:
        """The same model with another initial state.

        Parameters
        ----------
        state : str or int or tuple or None
        """
        return _made(self._arena, None if state is None else self.state(state), self.notes)

    def state(self, name: Name | None) -> str:
        """The name of the state that is meant. Raises `InputError` if there is none.

        Parameters
        ----------
        name : str or int or tuple or None
            None stands for the initial or only state.
        """
        if name is None:
            if self.initial is None and len(self.states) > 1:
                raise InputError(f"Name a state with {option('state', 'S')}; the model has {listing(self.states)}.")
            return self.initial or self.states[0]
        state = find_name(as_name(name, "A state"), self._arena.actions)
        if state not in self._arena.actions:
            raise InputError(f"The model has no state {show(state)}; it has {listing(self.states)}.")
        return state

    def reachable_from(self, *states: str) -> Model:
        """The part of the model that can follow the given states.

        Parameters
        ----------
        *states : str
        """
        part = self._arena.reachable_from(*states)
        return self if part is self._arena else _made(part, None, self.notes)


def arena_of(model: Model) -> Arena:
    """What other packages work with."""
    return model._arena


def on_arena(model: Model, arena: Arena) -> Model:
    """The model's initial state and notes, on another arena with the same states."""
    return _made(arena, model.initial, model.notes)


def with_gains(model: Model, gains: Callable[[Outcomes], Iterable[mpq]]) -> Model:
    """The model in which the outcomes of each action have other gains."""

    def changed(outcomes: Outcomes) -> Iterator[Outcome]:
        return (new_outcome((*o[:2], gain, *o[3:])) for o, gain in zip(outcomes, gains(outcomes), strict=True))

    return on_arena(model, model._arena.rewritten(changed))


def negated(model: Model) -> Model:
    """The model in which every gain is a cost."""
    costly = with_gains(model, lambda outcomes: [-o.gain for o in outcomes])
    return costly.with_terminal({state: -gain for state, gain in model.terminal.items()})


def with_note(model: Model, note: str) -> Model:
    return _made(model._arena, model.initial, (*model.notes, note))


def spell_stops(model: Model, spell: Callable[[mpq], str] = plain) -> dict[str, Any]:
    """Its ends, terminal gains and final wealth, as files and certificates have them."""
    fields = {
        "ends": None if model.ends is None else list(model.ends),
        "terminal": {state: spell(gain) for state, gain in model.terminal.items()} or None,
        "final": None if model.final is None else spell(model.final),
    }
    return {name: entry for name, entry in fields.items() if entry is not None}


def _read_final(final: Number | None) -> mpq | None:
    return optional(rational, final, "The final wealth")


def _made(arena: Arena, initial: str | None, notes: tuple[str, ...]) -> Model:
    model = Model.__new__(Model)
    model.__dict__.update(_arena=arena, initial=initial, notes=notes)
    return model
