"""Learning a sketch."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._domain import Domain, DomainLike, as_domain
from ._errors import warn
from ._generator import Stress, check_generator
from ._inputs import (
    Inputs,
    Plans,
    Source,
    StrPath,
    files_among,
    given,
    listed,
    plans_given,
    problems_given,
)
from ._made import MadeProblem
from ._progress import Progress, shown
from ._proof import Theorem
from ._results import Reported, fields_of
from ._simulator import Simulator
from ._sketch import MEMORY_LIMIT, Scope, Sketch, Termination


@dataclass(frozen=True)
class Evidence:
    """What became of the training problems.

    Attributes:
        proved: How many were enumerated, with the width proved on them.
        states: The number of states at which it was proved.
        run: How many were too large to enumerate, and were solved by SIW_R.
        unsolved: The names of those on which SIW_R gets stuck.
        untried: The names of those that were too large to run within the budget.
        unsolvable: How many were skipped because they have no plan.
        trivial: How many were skipped because there is nothing to do in them.
    """

    proved: int
    states: int
    run: int
    unsolved: list[str]
    untried: list[str]
    unsolvable: int
    trivial: int


@dataclass(frozen=True)
class LearnResult(Reported):
    """The answer of the learner. In a notebook it shows the sketch and what is proved.

    Attributes:
        status: `minimal` if no sketch is cheaper, `found` if that was not proved, `none` if the
            grammar has no sketch of this width, and `limit` if a limit came before any sketch.
        sketch: The best sketch, for `minimal` and `found`.
        cost: Its cost: the complexity of each feature plus one.
        lower_bound: No sketch over the grammar costs less.
        lower_bound_width: The width at which that bound holds.
        width: The bound on the width that the answer is for; None if a training problem exceeds it.
        scope: The states at which that width holds: `all`, or those that the sketch has `reached`.
        evidence: What the sketch was checked on.
        attempt: Without a sketch, the one that came nearest, if there was time for one.
        limit: What cut the run short, in words, if anything did.
        interrupted: Whether that was Ctrl-C.
        seconds: The time for reading and learning.
        stress: How the sketch did on problems that were made like the training problems.
        made: The made problems that have joined the training problems.
    """

    status: Literal["minimal", "found", "none", "limit"]
    sketch: Sketch | None
    cost: int | None
    lower_bound: int
    width: int | None
    scope: Scope
    evidence: Evidence
    attempt: Sketch | None
    limit: str | None
    interrupted: bool
    seconds: float
    lower_bound_width: int = 0
    stress: Stress | None = None
    made: list[MadeProblem] = field(default_factory=list)

    @property
    def proof(self) -> Theorem | None:
        """What holds of the sketch for problems of every size, if that could be proved."""
        return self.sketch.theorem if self.sketch else None


def learn(
    domain: DomainLike | Simulator | Iterable[Simulator],
    train: Inputs | None = None,
    *,
    plans: Plans | None = None,
    max_width: int | Literal["auto"] | None = None,
    scope: Scope | None = None,
    grammar: StrPath = "default",
    max_complexity: int | None = None,
    max_states: int | None = None,
    features: str | Iterable[str] | None = None,
    from_sketch: Sketch | None = None,
    termination: Termination | None = None,
    separate_goals: bool = False,
    harden: bool = False,
    effort: int | None = None,
    stress: bool | None = None,
    laws: StrPath | Source | None = None,
    generator: Callable[[int, int], str] | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = MEMORY_LIMIT,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = False,
    on_sketch: Callable[[Sketch], object] | None = None,
) -> LearnResult:
    """Learns the sketch that does best on the training problems, and on problems like them.

    At a limit or on Ctrl-C it returns within two seconds with the best sketch so far. Ctrl-C raises
    `KeyboardInterrupt` only if there is none yet.

    Args:
        domain: A `Domain` or what its constructor takes; or simulators, which are then the training
            problems, and must be small enough to enumerate.
        train: Files, folders or PDDL texts; by default the domain's own training problems.
        plans: Plans or trajectories; by default the domain's own. A file belongs to the problem
            with its stem, and a text or a `Trace` to the problem in the same place of `train`.
        max_width: The bound on the width, or `auto` for the best sketch of width 1 or 2 that is
            found in a minute. That is the default, but for a built-in domain and for simulators.
        scope: The states at which the width must hold. By default `minimal` and `none` speak of
            all, and a `found` sketch may be of either scope.
        grammar: The features to choose from: `default`, `dlplan`, `full` or a grammar file.
        max_complexity: The complexity limit of a feature; by default the grammar's.
        max_states: A problem with more states is run, not enumerated; by default 20,000.
        features: Features of your own to choose from, as expressions or formulas.
        from_sketch: A sketch to build on. Its features stay, and its rules do where they can. It
            also gives the defaults of `max_width`, `scope` and `termination`.
        termination: `bounded` also lets a count that only rises rank a cycle; by default `sieve`.
        separate_goals: Whether the features alone must tell goal states from others.
        harden: Whether to use made problems for a built-in domain too.
        effort: The work of each search for a failure, as in `Generator.stress`; by default 12.
        stress: Whether to judge and mend sketches on made problems; by default for a domain of your
            own. With False it learns from the training problems alone.
        laws: A file of laws or its text, for the problems that are made.
        generator: A function that makes them in place of the laws. It gets about the number of
            objects and a seed, and returns the PDDL of a problem.
        time_limit: In seconds. Without one, `auto` ends by itself, and a number for the width
            runs until it has a proof.
        memory_limit: In megabytes.
        seed: Seeds every random choice.
        threads: By default one for each core. The result does not depend on it.
        progress: True for a line on standard error, or a function that takes each line.
        on_sketch: A function that takes each better sketch, for instance to save it.

    Raises:
        InputError: If a file or text cannot be read, or a plan does not solve its problem.
        LimitError: If a limit is reached before the training problems are read.
    """
    check_generator(generator, laws)
    opened, tasks = _training(domain)
    if tasks and (train is not None or plans is not None):
        raise ValueError("simulators are the training problems, and take no `train` or `plans`")
    problems = problems_given(listed(train, "train"))
    own_features: list[str] = listed(features, "features")
    options: dict[str, object] = {
        "max_width": max_width,
        "scope": scope,
        "grammar": grammar,
        "max_complexity": max_complexity,
        "max_states": max_states,
        "features": own_features,
        "from_sketch": from_sketch._native if from_sketch else None,
        "termination": termination,
        "separate_goals": separate_goals,
        "harden": harden or (generator is not None and stress is None),
        "effort": effort,
        "stress": not (opened and opened._native.built_in) if stress is None else stress,
        "laws": None if laws is None else given(laws, "laws"),
        "generator": generator,
        "time_limit": time_limit,
        "memory_limit": memory_limit,
        "seed": seed,
        "threads": threads,
    }
    traces = plans_given(listed(plans, "plans"), problems)
    read = files_among(grammar, laws, *traces) + (from_sketch._read if from_sketch else [])
    read += map(str, opened.actions._report["read"]) if opened and opened.actions else []
    with shown(progress) as show:
        report, sketch, interrupted = _native.learn(
            opened._native if opened else None,
            problems,
            traces,
            tasks,
            options,
            show,
            (lambda better: on_sketch(Sketch(better, opened, read))) if on_sketch else None,
        )
    if interrupted:
        warn(["learning was interrupted; the result has the best sketch so far"])
    report["read"] = read = read + files_among(*report["read"])
    data = json.loads(report["json"]) | {
        "sketch": Sketch(sketch, opened, read) if sketch else None,
        "interrupted": interrupted,
    }
    data["evidence"] = Evidence(**fields_of(Evidence, data["evidence"]))
    data["stress"] = data["stress"] and Stress._of(data["stress"])
    data["made"] = [MadeProblem._of(own) for own in data["made"] or []]
    if data["attempt"]:
        data["attempt"] = Sketch.parse(json.dumps(data["attempt"]["sketch"]), opened)
        data["attempt"]._read = read
    return LearnResult(report, **fields_of(LearnResult, data))


def _training(
    domain: DomainLike | Simulator | Iterable[Simulator],
) -> tuple[Domain | None, list[_native.Task]]:
    """The PDDL domain, or else the tasks of the simulators."""
    named: list[DomainLike | Simulator] = listed(domain, "domain")
    if len(named) == 1 and not isinstance(named[0], Simulator):
        return as_domain(named[0]), []
    tasks = [own.task() for own in named if isinstance(own, Simulator)]
    if not named or len(tasks) < len(named):
        raise TypeError("the first argument must be one domain, or simulators")
    return None, tasks
