"""Learns, checks and runs policy sketches of bounded width for classical planning.

>>> import learn_sketch
>>> result = learn_sketch.learn("delivery", max_width=1)
>>> result.status, len(result.sketch.rules)
('minimal', 2)
>>> result.sketch.validate().all_solved
True

`learn` gives a `Sketch`, which can be saved, checked, proved, run and asked about states. A
`Domain` gives problems and `Task`s to step through, and a `Simulator` takes the place of PDDL.
`Domain.from_traces` learns a domain from logs, and a `Controller` drives an agent. Importing
`learn_sketch.up` registers an engine with unified-planning.
"""

from ._controller import Controller, Decision
from ._domain import Domain
from ._errors import InputError, LimitError, SketchWarning
from ._generator import Breaches, Generator, Law, Laws, Stress
from ._inputs import Source
from ._learning import Evidence, LearnResult, learn
from ._made import Counterexample, MadeProblem
from ._native import Action, State, Task, __version__
from ._proof import Coverage, Method, Premise, Proof, Theorem
from ._results import Check, Explanation, Solution, Validation
from ._simulator import Atom, Simulator
from ._sketch import Feature, Rule, Sketch, Subgoal, solve
from ._trace import Trace

__all__ = [
    "Action",
    "Atom",
    "Breaches",
    "Check",
    "Controller",
    "Counterexample",
    "Coverage",
    "Decision",
    "Domain",
    "Evidence",
    "Explanation",
    "Feature",
    "Generator",
    "InputError",
    "Law",
    "Laws",
    "LearnResult",
    "LimitError",
    "MadeProblem",
    "Method",
    "Premise",
    "Proof",
    "Rule",
    "Simulator",
    "Sketch",
    "SketchWarning",
    "Solution",
    "Source",
    "State",
    "Stress",
    "Subgoal",
    "Task",
    "Theorem",
    "Trace",
    "Validation",
    "__version__",
    "learn",
    "solve",
]
