"""The one-shot engine `learn-sketch` for unified-planning. Importing this module registers it.

import learn_sketch.up
from unified_planning.shortcuts import OneshotPlanner

with OneshotPlanner(name="learn-sketch", params={"train": small_problems}) as planner:
    result = planner.solve(large_problem, timeout=60)
"""

from __future__ import annotations

import contextlib
import time
import warnings
from collections.abc import Iterable
from typing import IO, Any, Literal

from unified_planning.engines import (
    Engine,
    LogLevel,
    LogMessage,
    OptimalityGuarantee,
    PlanGenerationResult,
)
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines.mixins import OneshotPlannerMixin
from unified_planning.environment import Environment, get_environment
from unified_planning.model import AbstractProblem, Problem, ProblemKind
from unified_planning.model.problem_kind_versioning import LATEST_PROBLEM_KIND_VERSION
from unified_planning.plans import SequentialPlan

from . import _native
from ._domain import Domain
from ._errors import InputError, LimitError, SketchWarning
from ._inputs import Input, Source, StrPath, listed, problems_given
from ._learning import learn
from ._results import Solution
from ._sketch import MEMORY_LIMIT, Sketch, solve
from ._up import costs
from ._up.clock import Deadline, OutOfTime
from ._up.formulas import Unsupported
from ._up.names import Mentions
from ._up.translation import Translation
from ._up.validation import fault_of

__all__ = ["NAME", "SketchEngine", "register"]

NAME = "learn-sketch"

# A plan that comes at the last moment gets these seconds more to be validated.
_GRACE = 0.5

_SUPPORTED = frozenset(
    {
        "ACTION_BASED",
        "FLAT_TYPING",
        "HIERARCHICAL_TYPING",
        "NEGATIVE_CONDITIONS",
        "DISJUNCTIVE_CONDITIONS",
        "EQUALITIES",
        "EXISTENTIAL_CONDITIONS",
        "UNIVERSAL_CONDITIONS",
        "CONDITIONAL_EFFECTS",
        "FORALL_EFFECTS",
        "STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
        "FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
        "PLAN_LENGTH",
        "ACTIONS_COST",
        "STATIC_FLUENTS_IN_ACTIONS_COST",
        "INT_NUMBERS_IN_ACTIONS_COST",
        "REAL_NUMBERS_IN_ACTIONS_COST",
        "UNDEFINED_INITIAL_NUMERIC",
    }
)

_NUMERIC = {"INT_FLUENTS", "REAL_FLUENTS", "SIMPLE_NUMERIC_PLANNING", "GENERAL_NUMERIC_PLANNING"}


def _lacking(problem: Problem) -> set[str]:
    """The features that the problem needs and the engine lacks.

    After version 1.3 the library calls a problem numeric for a number that nothing uses.
    """
    lacking: set[str] = problem.kind.features - _SUPPORTED
    if lacking and lacking <= _NUMERIC:
        used = set(problem.fluents) - problem.get_unused_fluents()
        if all(fluent.type.is_bool_type() for fluent in used):
            return set()
    return lacking


class SketchEngine(Engine, OneshotPlannerMixin):
    """Solves with a sketch, and with BFWS where there is none or it gets stuck.

    The result's `metrics["solved_by"]` says which found the plan: `sketch`, `bfws` or `both`.
    Every plan has passed the library's own validator.

    Args:
        sketch: A sketch or its file.
        train: In place of a sketch, problems of the same domain to learn one from: problems of
            unified-planning, or PDDL files, folders and texts. The first `solve` learns it, in at
            most half of its timeout.
        max_width: The bound on the width, as in `learn_sketch.learn` and `learn_sketch.solve`.
        learn_time_limit: The most seconds to spend on learning.
        memory_limit: In megabytes.
        fallback: Whether BFWS takes over from a sketch that is stuck or too slow.
        shorten: Whether to shorten the plan, within the timeout.
        seed: Seeds every random choice.

    Attributes:
        sketch: The sketch that was given or has been learned.
    """

    def __init__(
        self,
        sketch: Sketch | StrPath | None = None,
        train: Problem | Input | Iterable[Problem | Input] | None = None,
        max_width: int | Literal["auto"] | None = None,
        learn_time_limit: float = 60.0,
        memory_limit: float | None = MEMORY_LIMIT,
        fallback: bool = True,
        shorten: bool = False,
        seed: int = 0,
    ) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        if sketch is not None and train is not None:
            raise ValueError("give either `sketch` or `train`")
        self.sketch = sketch if isinstance(sketch, Sketch | None) else Sketch.load(sketch)
        self._train = listed(train, "train")
        self._may_learn = bool(self._train)
        self._max_width = max_width
        self._learn_time_limit = learn_time_limit
        self._fallback = fallback
        self._shorten = shorten
        self._shared: dict[str, Any] = {"memory_limit": memory_limit, "seed": seed}

    @property
    def name(self) -> str:
        return NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        return ProblemKind(_SUPPORTED, version=LATEST_PROBLEM_KIND_VERSION)

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return bool(problem_kind <= SketchEngine.supported_kind())

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return bool(optimality_guarantee == OptimalityGuarantee.SATISFICING)

    def _solve(
        self,
        problem: AbstractProblem,
        heuristic: object = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        return self._solve_with_params(problem, heuristic, timeout, output_stream)

    def _solve_with_params(
        self,
        problem: AbstractProblem,
        heuristic: object = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: object = None,
        **others: object,
    ) -> PlanGenerationResult:
        if timeout is None and isinstance(heuristic, int | float):
            # The library's `Parallel` passes its timeout in the place of the heuristic.
            heuristic, timeout = None, heuristic
        call = _Call(timeout, output_stream)
        unused = {"heuristic": heuristic, "warm_start_plan": warm_start_plan, **others}
        for name in (name for name, value in unused.items() if value is not None):
            warnings.warn(f"{NAME} does not use a {name}", UserWarning, stacklevel=3)
        try:
            with warnings.catch_warnings():
                # They speak of PDDL that the user has not written.
                warnings.simplefilter("ignore", SketchWarning)
                return self._answer(problem, call)
        except Unsupported as reason:
            return call.failure(Status.UNSUPPORTED_PROBLEM, str(reason))
        except RecursionError:
            return call.failure(Status.UNSUPPORTED_PROBLEM, "an expression is nested too deeply")
        except OutOfTime:
            return call.result(Status.TIMEOUT)
        except (MemoryError, LimitError):
            return call.result(Status.MEMOUT)

    def _answer(self, problem: Problem, call: _Call) -> PlanGenerationResult:
        if lacking := _lacking(problem):
            raise Unsupported(f"not supported: {', '.join(sorted(lacking))}")
        call.deadline.check()
        examples = [own for own in self._train if isinstance(own, Problem)]
        translation = Translation(problem, call.deadline, examples, self._mentions())
        domain, text = _read(translation)
        if self.sketch is None and self._may_learn:
            self._learn(translation, domain, call)
            # A learner may end a moment late, which must not cost the search all its time.
            call.deadline = Deadline(max(call.deadline.left(), _GRACE / 2))

        solution = self._search(domain, text, call, call.deadline.left())
        if solution.plan is None:
            status = _failure(solution, is_complete=self.sketch is None or self._fallback)
            if status == Status.UNSOLVABLE_PROVEN and costs.may_be_undefined(problem):
                return self._without_costs(problem, call)
            return call.result(status)
        plan, start = translation.plan(solution.plan), time.monotonic()
        if fault := fault_of(plan, problem, call.deadline.later(_GRACE)):
            return call.failure(Status.INTERNAL_ERROR, f"the validator refuses the plan: {fault}")

        # Shortening takes all the time that it gets, so it gets what validating again will leave.
        spare = call.deadline.left() - 2 * (time.monotonic() - start)
        if self._shorten and spare > 0:
            with contextlib.suppress(OutOfTime):
                lines = self._search(domain, text, call, spare, shorten=True).plan
                shorter = plan if lines is None else translation.plan(lines)
                if not fault_of(shorter, problem, call.deadline.later(_GRACE)):
                    plan = min(shorter, plan, key=lambda own: costs.of_plan(problem, own))
        by_bfws = self.sketch is None or solution.solved_by == "fallback"
        solver = "bfws" if by_bfws else solution.solved_by or "sketch"
        return call.result(Status.SOLVED_SATISFICING, plan, solved_by=solver)

    def _files(self) -> list[Input]:
        return [own for own in self._train if not isinstance(own, Problem)]

    def _mentions(self) -> Mentions:
        mentions = Mentions()
        for text in _native.problem_texts(problems_given(self._files())):
            mentions.add_problem(text)
        for feature in self.sketch.features if self.sketch else []:
            mentions.add_feature(feature.definition)
        return mentions

    def _learn(self, translation: Translation, domain: Domain, call: _Call) -> None:
        deadline = Deadline(min(self._learn_time_limit, call.deadline.left() / 2))
        try:
            train = [
                translation.problem(own, deadline) if isinstance(own, Problem) else own
                for own in self._train
            ]
            result = learn(
                domain,
                train,
                max_width=self._max_width,
                time_limit=deadline.left(),
                **self._shared,
            )
        except (LimitError, OutOfTime):
            call.log("a limit was reached before the training problems were read", LogLevel.WARNING)
            return
        call.log(str(result))
        self.sketch = result.sketch
        if result.interrupted:
            raise KeyboardInterrupt
        # That is proved, so no later call need try again.
        self._may_learn = result.status != "none"

    def _search(
        self,
        domain: Domain,
        problem: Source,
        call: _Call,
        seconds: float,
        *,
        shorten: bool | None = None,
    ) -> Solution:
        options = {"time_limit": seconds, "shorten": shorten, **self._shared}
        if self.sketch is None:
            options["search"] = "bfws"
        else:
            options["max_width"] = self._max_width if isinstance(self._max_width, int) else None
            options["fallback"] = self._fallback
        try:
            solution = solve(domain, problem, self.sketch, **options)
        except InputError as error:
            if error.file != problem.name:
                raise
            raise Unsupported(error.cause) from error
        call.log(str(solution))
        return solution

    def _without_costs(self, problem: Problem, call: _Call) -> PlanGenerationResult:
        """No plan has a cost. The library's simulator also takes steps whose cost has no value."""
        translation = Translation(problem, call.deadline, with_costs=False)
        options = {"search": "bfws", "time_limit": call.deadline.left(), **self._shared}
        solution = solve(*_read(translation), **options)
        if solution.plan is None:
            return call.result(_failure(solution, is_complete=True))
        steps = translation.plan(solution.plan).actions
        named = ", ".join(str(step) for step in steps if costs.of_step(problem, step) is None)
        reason = f"every plan has a step whose cost has no value, such as {named}"
        return call.failure(Status.UNSOLVABLE_INCOMPLETELY, reason)


class _Call:
    """The clock and the log of one call of `solve`."""

    def __init__(self, timeout: float | None, stream: IO[str] | None) -> None:
        self.deadline = Deadline(timeout)
        self._start, self._stream = time.monotonic(), stream
        self._messages: list[LogMessage] = []

    def log(self, message: str, level: LogLevel = LogLevel.INFO) -> None:
        self._messages.append(LogMessage(level, message))
        if self._stream is not None:
            print(message, file=self._stream, flush=True)

    def failure(self, status: Status, reason: str) -> PlanGenerationResult:
        self.log(reason, LogLevel.ERROR)
        return self.result(status)

    def result(
        self, status: Status, plan: SequentialPlan | None = None, **metrics: str
    ) -> PlanGenerationResult:
        metrics["engine_internal_time"] = str(time.monotonic() - self._start)
        return PlanGenerationResult(status, plan, NAME, metrics, self._messages)


def _read(translation: Translation) -> tuple[Domain, Source]:
    try:
        return Domain(translation.domain()), translation.problem()
    except InputError as error:
        raise Unsupported(error.cause) from error


def _failure(solution: Solution, *, is_complete: bool) -> Status:
    if solution.status == "stuck":
        return Status.UNSOLVABLE_PROVEN if is_complete else Status.UNSOLVABLE_INCOMPLETELY
    if solution.status == "limit":
        by_limit = {"time": Status.TIMEOUT, "memory": Status.MEMOUT}
        return by_limit.get(solution._limit or "", Status.UNSOLVABLE_INCOMPLETELY)
    return Status.INTERNAL_ERROR


def register(environment: Environment | None = None) -> None:
    """Makes the engine known to an environment. The global one knows it from the import."""
    factory = get_environment(environment).factory
    if NAME not in factory.engines:
        factory.add_engine(NAME, __name__, SketchEngine.__name__)


register()
