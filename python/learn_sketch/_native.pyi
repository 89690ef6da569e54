from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, final, type_check_only

from ._inputs import Given, StrPath
from ._simulator import Atom, Simulator

__all__ = [
    "Action",
    "Controller",
    "Domain",
    "Generator",
    "Sketch",
    "State",
    "Task",
    "__version__",
    "check",
    "explain",
    "follow",
    "learn",
    "next_subgoal",
    "problem_texts",
    "prove",
    "restore_task",
    "run_command",
    "simulate",
    "solve",
    "validate",
    "write_file",
]

__version__: str

_Arguments: TypeAlias = dict[str, Any]
_Subgoal: TypeAlias = tuple[list[State], int | None, int, list[Action]]
_Show: TypeAlias = Callable[[str], object] | None

@type_check_only
class _Report(TypedDict):
    json: str
    text: str
    page: str | None
    embedded: str | None
    read: Sequence[StrPath]

@final
class Task:
    """A problem to step through. Get one from `Domain.task` or `Simulator.task`."""

    @property
    def name(self) -> str:
        """The problem's path as it was given, or the name of its text or simulator."""
    @property
    def objects(self) -> list[str]:
        """The names of the objects, constants first."""
    @property
    def initial_state(self) -> State:
        """The initial state."""
    @property
    def types(self) -> dict[str, list[str]]:
        """The objects of each type, those of its subtypes among them."""
    @property
    def static_atoms(self) -> frozenset[Atom]:
        """The true atoms that no action changes."""
    @property
    def goal(self) -> frozenset[Atom]:
        """The atoms that the goal wants to be true."""
    @property
    def negative_goal(self) -> frozenset[Atom]:
        """The changeable atoms that the goal wants to be false."""
    def states(self, max_states: int = 200000) -> list[State]:
        """The reachable states, the nearest first. Raises `LimitError` if there are too many."""
    def state(self, atoms: Iterable[Atom]) -> State:
        """The state with these changeable atoms, and with the derived atoms that follow."""
    def _origin(self) -> Simulator | tuple[str, str]: ...
    def is_goal(self, state: State) -> bool:
        """Whether `state` is a goal state."""
    def successors(self, state: State) -> list[State]:
        """The states one step from `state`. For PDDL, one for each of `applicable_actions`."""
    def applicable_actions(self, state: State) -> list[Action]:
        """The actions whose precondition holds in `state`, by schema and then by objects."""
    def apply(self, state: State, action: Action) -> State:
        """The state that `action` leads to. Raises `ValueError` unless it is applicable."""
    def action(self, text: str) -> Action:
        """The action that a line of a plan file names, such as `(move a b)`."""

@final
class State:
    """A state of a task. States can be compared, hashed and pickled."""

    @property
    def task(self) -> Task:
        """The task that it is a state of."""
    @property
    def atoms(self) -> frozenset[Atom]:
        """The changeable atoms that are true, each a tuple of a predicate and its objects."""
    def value(self, feature: str) -> bool | int | float:
        """The value of a formula or an expression: a truth value, a whole number or `inf`."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Action:
    """A ground action of a PDDL task. As a string it is a line of a plan file."""

    @property
    def name(self) -> str:
        """The name of its schema."""
    @property
    def objects(self) -> tuple[str, ...]:
        """The objects that its parameters take."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Controller:
    def __new__(cls, task: Task, sketch: Sketch, arguments: _Arguments) -> Controller: ...
    @property
    def searches(self) -> int: ...
    def step(self, atoms: object) -> tuple[Literal["act", "goal", "stuck"], Action | None]: ...
    def subgoal(self) -> _Subgoal | None: ...

@final
class Domain:
    def __new__(cls, given: Given) -> Domain: ...
    @staticmethod
    def from_traces(
        trajectories: Sequence[Given],
        problems: Sequence[Given],
        goal: Sequence[str],
        constants: Sequence[str],
    ) -> Domain: ...
    def action_model(self) -> tuple[str, str, list[Path]] | None: ...
    def problem_of(self, trajectory: Given) -> tuple[str, str]: ...
    @property
    def name(self) -> str: ...
    @property
    def source(self) -> tuple[str, str]: ...
    @property
    def built_in(self) -> str | None: ...
    def train(self) -> list[Path | tuple[str, str]]: ...
    def tests(self, seed: int) -> list[Path | tuple[str, str]]: ...
    def generate(self, size: int, items: int | None, seed: int) -> tuple[str, str]: ...
    def task(self, problem: Given) -> Task: ...

@final
class Generator:
    def __new__(
        cls,
        domain: Domain,
        like: Sequence[Given],
        laws: Given | None,
        function: Callable[[int, int], str] | None,
    ) -> Generator: ...
    def laws(self, problems: Sequence[Given]) -> _Report: ...
    def generate(self, size: int, arguments: _Arguments) -> str: ...
    def tests(self, count: int, arguments: _Arguments) -> str: ...
    def stress(self, sketch: Sketch, arguments: _Arguments) -> _Report: ...

@final
class Sketch:
    def __new__(
        cls, given: Given, domain: Domain | None, functions: dict[str, Callable[[State], float]]
    ) -> Sketch: ...
    def rule_text(self, rule: int) -> str: ...
    def export(self, name: str) -> str: ...
    def save(self, path: StrPath, name: str | None, read: Sequence[StrPath]) -> None: ...
    def html(self) -> str: ...
    def values(self, states: Sequence[State]) -> bytearray: ...
    def accepting_rule(self, before: State, after: State) -> int | None: ...

def run_command(arguments: Sequence[str]) -> int: ...
def write_file(path: StrPath, text: str, read: Sequence[StrPath]) -> None: ...
def simulate(simulator: Simulator) -> Task: ...
def problem_texts(problems: Sequence[Given]) -> list[str]: ...
def restore_task(domain: Given, problem: Given) -> Task: ...
def learn(
    domain: Domain | None,
    train: Sequence[Given],
    plans: Sequence[Given],
    tasks: Sequence[Task],
    arguments: _Arguments,
    progress: _Show,
    on_sketch: Callable[[Sketch], object] | None,
) -> tuple[_Report, Sketch | None, bool]: ...
def solve(
    domain: Domain, problem: Given, sketch: Sketch | None, arguments: _Arguments, progress: _Show
) -> tuple[_Report, str | None, str | None]: ...
def follow(
    task: Task, sketch: Sketch, arguments: _Arguments, progress: _Show
) -> tuple[_Report, list[State]]: ...
def next_subgoal(state: State, sketch: Sketch, arguments: _Arguments) -> _Subgoal | None: ...
def validate(
    domain: Domain,
    problems: Sequence[Given],
    sketch: Sketch,
    arguments: _Arguments,
    progress: _Show,
) -> tuple[_Report, list[tuple[str | None, str]]]: ...
def check(
    domain: Domain | None,
    problems: Sequence[Given],
    tasks: Sequence[Task],
    sketch: Sketch,
    arguments: _Arguments,
    progress: _Show,
) -> tuple[_Report, bool]: ...
def prove(
    domain: Domain,
    problems: tuple[Sequence[Given], Sequence[Given]],
    sketch: Sketch,
    obligations: bool,
    arguments: _Arguments,
) -> tuple[_Report, Sketch, list[str]]: ...
def explain(
    domain: Domain, problems: Sequence[Given], sketch: Sketch, arguments: _Arguments
) -> _Report: ...
