"""Sketches: their files, running them, and asking them about states."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native
from ._domain import Domain, DomainLike, as_domain
from ._inputs import Input, Inputs, Source, StrPath, files_among, given, listed, problems_given
from ._native import Action, State, Task
from ._progress import Progress, shown
from ._proof import Proof, Theorem
from ._results import Check, Explanation, Solution, Validation, fields_of
from ._simulator import Simulator

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Format: TypeAlias = Literal["text", "json", "dlplan", "latex", "dot", "svg", "html", "words"]
Search: TypeAlias = Literal["iw", "iw-phi", "siw", "siw-phi", "siwr", "policy", "bfws", "methods"]
Scope: TypeAlias = Literal["all", "reached"]
Functions: TypeAlias = Mapping[str, Callable[[State], float]]
Termination: TypeAlias = Literal["sieve", "bounded"]

MEMORY_LIMIT = 4096.0


@dataclass(frozen=True)
class Feature:
    """A feature of a sketch.

    Attributes:
        name: What the rules call it.
        kind: Whether its values are truth values or numbers.
        definition: Its formula, or its expression in DLPlan's syntax.
        complexity: The size of the expression; None for a procedure.
        sentence: What it measures, in plain words.
        formula: The same feature as a formula; None for a procedure.
    """

    name: str
    kind: Literal["boolean", "numerical"]
    definition: str
    complexity: int | None
    sentence: str = field(compare=False)
    formula: str | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.name}: {self.sentence}"


@dataclass(frozen=True)
class Rule:
    """A rule of a sketch. As a string it is in the paper's notation, such as `{n>0} ↦ {n↓}`.

    Attributes:
        conditions: Such as `H`, `!H`, `n=0` and `n>0`.
        effects: Such as `H`, `!H`, `H?`, `n-`, `n+` and `n?`. Any other feature keeps its value.
    """

    conditions: tuple[str, ...]
    effects: tuple[str, ...]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Subgoal:
    """The nearest state that a rule accepts, or that is a goal state.

    Attributes:
        state: The subgoal.
        path: The states on the way, from the first to the subgoal.
        rule: The index of the first rule that accepts it. A goal state needs none.
        width: The k of the IW(k) that found it; 0 for a single step.
        actions: The actions between the states of the path. A simulator has none.
    """

    state: State
    path: list[State] = field(repr=False)
    rule: int | None
    width: int
    actions: list[Action] = field(default_factory=list)

    @classmethod
    def _of(cls, found: _native._Subgoal | None) -> Subgoal | None:
        return None if found is None else cls(found[0][-1], *found)


class Sketch:
    """Rules over features, which cut the problems of a domain into subproblems.

    Get one from `learn`, `Sketch.load` or `Sketch.parse`. As a string it is in the native format,
    and in a notebook it shows as its rules with the policy graph.

    Attributes:
        features: The features, in the order of the columns of `values`.
        rules: The rules.
        width: The width that it is meant to have, if it says.
        domain: The domain that it was learned on or loaded for. Its methods take another.
    """

    def __init__(
        self, native: _native.Sketch, domain: Domain | None, read: Iterable[str] = ()
    ) -> None:
        data = json.loads(native.export("json"))
        self._native = native
        self._functions: Functions = {}
        # The files that it came from. Neither it nor its results are saved in their place.
        self._read = list(read)
        self.domain = domain
        self.width: int | None = data["width"]
        self.features = tuple(Feature(**fields_of(Feature, own)) for own in data["features"])
        self.rules = tuple(
            Rule(tuple(own["conditions"]), tuple(own["effects"]), native.rule_text(index))
            for index, own in enumerate(data["rules"])
        )
        self.theorem = Theorem._of(data["theorem"]) if "theorem" in data else None
        self._identity = (self.features, self.rules, self.width, data["termination"])

    @classmethod
    def load(
        cls, path: StrPath, domain: DomainLike | None = None, functions: Functions | None = None
    ) -> Sketch:
        """Reads a file in the native format, JSON or DLPlan's syntax.

        With a domain, the sketch is checked against it, and `path` may be the name of one of a
        built-in domain's sketches. `functions` gives a function of a state for each feature that
        the file declares as `name = n_procedure("…")` or `name = b_procedure("…")`.
        """
        return cls._of(os.fspath(path), domain, functions)

    @classmethod
    def parse(
        cls, text: str, domain: DomainLike | None = None, functions: Functions | None = None
    ) -> Sketch:
        """Reads a text as `load` reads a file."""
        return cls._of(Source("sketch", text), domain, functions)

    @classmethod
    def _of(
        cls, source: str | Source, domain: DomainLike | None, functions: Functions | None
    ) -> Sketch:
        opened = None if domain is None else as_domain(domain)
        own = dict(functions or {})
        for name, function in own.items():
            if not callable(function):
                raise TypeError(f"the feature {name!r} needs a function, not {function!r}")
        native = _native.Sketch(source, opened._native if opened else None, own)
        sketch = cls(native, opened, files_among(source))
        sketch._functions = own
        return sketch

    def export(self, format: Format = "text") -> str:
        """The sketch in a format. `dot` and `svg` draw its policy graph."""
        return self._native.export(format)

    def save(self, path: StrPath, format: Format | None = None) -> None:
        """Writes the file whole or not at all, and never in place of one that the sketch came from.

        Without a format, the extensions `.json`, `.dlplan`, `.tex`, `.dot`, `.svg` and `.html`
        choose one, and any other gives the native format.
        """
        self._native.save(path, format, self._read)

    def check(
        self,
        problems: Input | Simulator | Iterable[Input | Simulator] | None = None,
        *,
        domain: DomainLike | None = None,
        max_width: int | None = None,
        scope: Scope | None = None,
        termination: Termination | None = None,
        order: Sequence[str] = (),
        max_states: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        progress: Progress = False,
    ) -> Check:
        """Says whether the rules terminate and, with problems, what their exact width is.

        Args:
            problems: Files, folders, texts or simulators that are small enough to enumerate.
            domain: The domain of the problems, if not the sketch's own.
            max_width: The largest width to look for; by default the sketch's own, else 4.
            scope: The states at which the width is checked; by default the sketch's own, else all.
            termination: What may rank a cycle; by default the sketch's own criterion.
            order: Features whose lexicographic order gives the serialized width.
            max_states: The most states that a problem may have; by default 200,000.
            time_limit: In seconds.
            memory_limit: In megabytes.
            progress: True for a line on standard error, or a function that takes each line.

        Raises:
            LimitError: If a problem is too large, or a limit is reached.
        """
        every: list[Input | Simulator] = listed(problems, "problems")
        pddl = problems_given(own for own in every if not isinstance(own, Simulator))
        native = self._domain(domain)._native if pddl else None
        tasks = [own.task() for own in every if isinstance(own, Simulator)]
        options = {
            "max_width": max_width,
            "scope": scope,
            "termination": termination,
            "order": order,
            "max_states": max_states,
            "time_limit": time_limit,
            "memory_limit": memory_limit,
        }
        with shown(progress) as show:
            report, passes = _native.check(native, pddl, tasks, self._native, options, show)
        report["read"] = self._read
        return Check(report, passes, **fields_of(Check, json.loads(report["json"])))

    def solve(
        self,
        problem: Input | Simulator,
        *,
        domain: DomainLike | None = None,
        max_width: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        shorten: bool | None = None,
        fallback: bool = False,
        seed: int = 0,
        progress: Progress = False,
    ) -> Solution:
        """Solves a problem with SIW_R. The options are those of `learn_sketch.solve`.

        Args:
            problem: A file, PDDL text, a task or a simulator.
            domain: The domain of the problem, if not the sketch's own.
        """
        options = _options(
            max_width, time_limit, memory_limit, seed, shorten=shorten, fallback=fallback
        )
        if isinstance(problem, Task) and isinstance(origin := problem._origin(), Simulator):
            problem = origin
        if not isinstance(problem, Simulator):
            return _solve(self._domain(domain), problem, self, options, progress)
        if shorten or fallback:
            option = "shorten" if shorten else "fallback"
            raise ValueError(f"{option} needs the actions of a PDDL problem")
        with shown(progress) as show:
            report, states = _native.follow(problem.task(), self._native, options, show)
        return Solution._of(report, states=states)

    def validate(
        self,
        problems: Inputs | None = None,
        *,
        domain: DomainLike | None = None,
        max_width: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        shorten: bool | None = None,
        fallback: bool = False,
        seed: int = 0,
        threads: int | None = None,
        progress: Progress = False,
    ) -> Validation:
        """Solves many problems with SIW_R. One that fails in any way leaves the others alone.

        The options are those of `learn_sketch.solve`, and the time limit is for each problem.

        Args:
            problems: Files, folders or PDDL texts; by default the domain's own test problems.
            domain: The domain of the problems, if not the sketch's own.
            threads: How many problems are solved at a time; by default one for each core.
        """
        inputs = problems_given(listed(problems, "problems"))
        options = _options(
            max_width, time_limit, memory_limit, seed, shorten=shorten, fallback=fallback
        )
        native = self._domain(domain)._native
        with shown(progress) as show:
            report, attempts = _native.validate(
                native, inputs, self._native, options | {"threads": threads}, show
            )
        report["read"] = self._read
        return Validation._of(report, attempts)

    def explain(
        self,
        problems: Inputs | None = None,
        *,
        domain: DomainLike | None = None,
        max_width: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        seed: int = 0,
    ) -> Explanation:
        """Says how often each rule fires, and looks for a small problem that fails without it.

        Args:
            problems: Files, folders or PDDL texts; by default the domain's training problems.
            domain: The domain of the problems, if not the sketch's own.

        Raises:
            LimitError: If a limit is reached.
        """
        inputs = problems_given(listed(problems, "problems"))
        options = _options(max_width, time_limit, memory_limit, seed)
        report = _native.explain(self._domain(domain)._native, inputs, self._native, options)
        report["read"] = self._read
        return Explanation(report, **fields_of(Explanation, json.loads(report["json"])))

    def prove(
        self,
        like: Inputs | None = None,
        *,
        domain: DomainLike | None = None,
        laws: StrPath | Source | None = None,
        max_width: int | None = None,
        problems: Inputs | None = None,
        obligations: bool = False,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        seed: int = 0,
    ) -> Proof:
        """Seeks premises under which the sketch solves every problem, of any size.

        Args:
            like: The examples, which keep all premises; by default the domain's training problems.
            domain: The domain of the examples, if not the sketch's own.
            laws: A file of laws or its text. They are tried as premises before any others.
            problems: The problems of which to say whether the theorem covers them.
            obligations: Whether to write the obligations in SMT-LIB.
        """
        opened, file = self._domain(domain), None if laws is None else given(laws, "laws")
        inputs = problems_given(listed(like, "like")), problems_given(listed(problems, "problems"))
        options = _options(max_width, time_limit, memory_limit, seed) | {"laws": file}
        report, native, scripts = _native.prove(
            opened._native, inputs, self._native, obligations, options
        )
        report["read"] = read = self._read + files_among(file)
        proved = Sketch(native, opened, read)
        proved._functions = self._functions
        return Proof._of(report, proved, scripts)

    def values(self, states: State | Iterable[State]) -> NDArray[np.float64]:
        """The values of the features: a vector for one state, or a matrix with a row for each.

        A Boolean value is 0 or 1, and the distance to what cannot be reached is `inf`.
        """
        # NumPy takes longer to import than most calls take to run.
        import numpy as np

        rows = [states] if isinstance(states, State) else list(states)
        values = np.frombuffer(self._native.values(rows), dtype=np.float64)
        return (
            values if isinstance(states, State) else values.reshape(len(rows), len(self.features))
        )

    def accepting_rule(self, before: State, after: State) -> int | None:
        """The index of the first rule with which the pair of states is compatible, if any."""
        return self._native.accepting_rule(before, after)

    def accepts(self, before: State, after: State) -> bool:
        """Whether some rule takes `after` for a subgoal of `before`, however far apart they are."""
        return self.accepting_rule(before, after) is not None

    def next_subgoal(
        self,
        state: State,
        *,
        max_width: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        seed: int = 0,
    ) -> Subgoal | None:
        """Where SIW_R goes next from `state`: None from a goal state, or where it is stuck.

        A `Controller` tells the two apart. The options are those of `learn_sketch.solve`.

        Raises:
            LimitError: If a limit is reached.
        """
        options = _options(max_width, time_limit, memory_limit, seed)
        return Subgoal._of(_native.next_subgoal(state, self._native, options))

    def _domain(self, other: DomainLike | None) -> Domain:
        if other is not None:
            return as_domain(other)
        if self.domain is None:
            raise ValueError("the sketch has no domain: give `domain`, here or when loading it")
        return self.domain

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sketch) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __str__(self) -> str:
        return self.export()

    def __repr__(self) -> str:
        return f"<Sketch {'; '.join(map(str, self.rules)) or 'with no rules'}>"

    def _repr_html_(self) -> str:
        return self._native.html()

    def __reduce__(self) -> tuple[object, ...]:
        return Sketch.parse, (self.export(), self.domain, self._functions), {"_read": self._read}


def solve(
    domain: DomainLike,
    problem: Input,
    sketch: Sketch | StrPath | None = None,
    *,
    search: Search | None = None,
    order: Sequence[str] = (),
    max_width: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = MEMORY_LIMIT,
    shorten: bool | None = None,
    fallback: bool = False,
    seed: int = 0,
    progress: Progress = False,
) -> Solution:
    """Runs one search on one problem, and replays its plan.

    Args:
        domain: A `Domain`, or what its constructor takes.
        problem: A file, PDDL text or a task.
        sketch: A sketch or its file. The searches `iw`, `siw` and `bfws` need none.
        search: By default `siwr` with a sketch, and `iw` without. `bfws` is complete.
        order: For `siw-phi`, the features of a lexicographic order.
        max_width: The largest k for IW(k); by default the sketch's own width, else 2.
        time_limit: In seconds, reading included. Past it the status is `limit`.
        memory_limit: In megabytes. Past it the status is `limit`.
        shorten: True shortens the plan for as long as that pays, within the same time. False
            leaves it as found. By default it gets a small share of the search's work.
        fallback: Whether `siwr` goes on with BFWS where it sticks or is too slow. Then `stuck`
            means that there is no plan.
        seed: 0 takes successors in their natural order, and any other shuffles them.
        progress: True for a line on standard error, or a function that takes each line.

    Raises:
        InputError: If the domain, the problem or the sketch cannot be read.
    """
    opened = as_domain(domain)
    if sketch is not None and not isinstance(sketch, Sketch):
        sketch = Sketch.load(sketch, opened)
    options = _options(
        max_width, time_limit, memory_limit, seed, shorten=shorten, fallback=fallback
    )
    return _solve(opened, problem, sketch, options | {"search": search, "order": order}, progress)


def _solve(
    domain: Domain,
    problem: Input,
    sketch: Sketch | None,
    options: dict[str, Any],
    progress: Progress,
) -> Solution:
    native, source = sketch._native if sketch else None, given(problem, "problem")
    with shown(progress) as show:
        report, plan, limit = _native.solve(domain._native, source, native, options, show)
    report["read"] = sketch._read if sketch else []
    return Solution._of(report, _plan_file=plan, _limit=limit)


def _options(
    max_width: int | None,
    time_limit: float | None,
    memory_limit: float | None,
    seed: int,
    *,
    shorten: bool | None = None,
    fallback: bool = False,
) -> dict[str, Any]:
    return {
        "max_width": max_width,
        "time_limit": time_limit,
        "memory_limit": memory_limit,
        "shorten": shorten,
        "fallback": fallback,
        "seed": seed,
    }
