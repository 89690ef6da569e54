"""The one-shot engine `learn-sketch` for unified-planning. Importing this module registers it.

import learn_sketch.up
from unified_planning.shortcuts import OneshotPlanner

with OneshotPlanner(name="learn-sketch", params={"train": small_problems}) as planner:
    result = planner.solve(large_problem, timeout=60)
"""

from __future__ import annotations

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
from unified_planning.exceptions import UPProblemDefinitionError, UPTypeError
from unified_planning.io import PDDLWriter
from unified_planning.model import AbstractProblem, Problem, ProblemKind
from unified_planning.model.problem_kind_versioning import LATEST_PROBLEM_KIND_VERSION
from unified_planning.plans import ActionInstance, SequentialPlan

from ._domain import Domain
from ._errors import InputError, LimitError, SketchWarning
from ._inputs import Input, Source, StrPath, listed
from ._learning import learn
from ._results import Solution
from ._sketch import MEMORY_LIMIT, Sketch, solve

__all__ = ["NAME", "SketchEngine", "register"]

NAME = "learn-sketch"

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


class SketchEngine(Engine, OneshotPlannerMixin):
    """Solves with a sketch, and with BFWS where there is none or it gets stuck.

    The result's `metrics["solved_by"]` says which found the plan: `sketch`, `bfws` or `both`.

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
        call = _Call(timeout, output_stream)
        if heuristic is not None:
            warnings.warn(f"{NAME} does not use a heuristic", UserWarning, stacklevel=3)
        if not self.supports(problem.kind):
            beyond = sorted(problem.kind.features - _SUPPORTED)
            return call.refusal(f"not supported: {', '.join(beyond)}")
        try:
            writer = _writer(problem)
            domain = Domain(Source("domain", writer.get_domain()))
            text = Source(problem.name or "problem", writer.get_problem())
        except (UPProblemDefinitionError, UPTypeError, InputError) as error:
            return call.refusal(str(error))

        if self.sketch is None and self._train:
            self._learn(domain, call)
        solution = self._search(domain, text, call)
        if solution.plan is None:
            return call.result(
                _failure(solution, is_complete=self.sketch is None or self._fallback)
            )
        steps = [_action(line, writer, problem) for line in solution.plan]
        plan = SequentialPlan(steps, problem.environment)
        by_bfws = self.sketch is None or solution.solved_by == "fallback"
        solver = "bfws" if by_bfws else solution.solved_by or "sketch"
        return call.result(Status.SOLVED_SATISFICING, plan, solved_by=solver)

    def _learn(self, domain: Domain, call: _Call) -> None:
        left = call.time_left()
        train = [_problem_text(own) if isinstance(own, Problem) else own for own in self._train]
        seconds = self._learn_time_limit if left is None else min(self._learn_time_limit, left / 2)
        try:
            with warnings.catch_warnings():
                # The writer names a domain after its problem, so the names never agree.
                warnings.filterwarnings("ignore", ".*problem is for the domain", SketchWarning)
                result = learn(
                    domain, train, max_width=self._max_width, time_limit=seconds, **self._shared
                )
        except LimitError as error:
            call.log(str(error), LogLevel.WARNING)
            return
        call.log(str(result))
        self.sketch = result.sketch
        if result.interrupted:
            raise KeyboardInterrupt
        if result.status == "none":
            # That is proved, so no later call need try again.
            self._train = []

    def _search(self, domain: Domain, problem: Source, call: _Call) -> Solution:
        options = {"time_limit": call.time_left(), "shorten": self._shorten, **self._shared}
        if self.sketch is None:
            options["search"] = "bfws"
        else:
            options["max_width"] = self._max_width if isinstance(self._max_width, int) else None
            options["fallback"] = self._fallback
        solution = solve(domain, problem, self.sketch, **options)
        call.log(str(solution))
        return solution


class _Call:
    """The clock and the log of one call of `solve`."""

    def __init__(self, timeout: float | None, stream: IO[str] | None) -> None:
        self._start, self._timeout, self._stream = time.monotonic(), timeout, stream
        self._messages: list[LogMessage] = []

    def time_left(self) -> float | None:
        if self._timeout is None:
            return None
        return max(0.0, self._start + self._timeout - time.monotonic())

    def log(self, message: str, level: LogLevel = LogLevel.INFO) -> None:
        self._messages.append(LogMessage(level, message))
        if self._stream is not None:
            print(message, file=self._stream, flush=True)

    def refusal(self, reason: str) -> PlanGenerationResult:
        self.log(reason, LogLevel.ERROR)
        return self.result(Status.UNSUPPORTED_PROBLEM)

    def result(
        self, status: Status, plan: SequentialPlan | None = None, **metrics: str
    ) -> PlanGenerationResult:
        metrics["engine_internal_time"] = str(time.monotonic() - self._start)
        return PlanGenerationResult(status, plan, NAME, metrics, self._messages)


def _writer(problem: Problem) -> PDDLWriter:
    return PDDLWriter(problem, rewrite_bool_assignments=True)


def _problem_text(problem: Problem) -> Source:
    writer = _writer(problem)
    # The writer names things as it meets them, so the domain must come first here too.
    writer.get_domain()
    return Source(problem.name or "problem", writer.get_problem())


def _action(line: str, writer: PDDLWriter, problem: Problem) -> ActionInstance:
    action, *objects = map(writer.get_item_named, line.strip("()").split())
    expressions = problem.environment.expression_manager
    return ActionInstance(action, tuple(map(expressions.ObjectExp, objects)))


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
