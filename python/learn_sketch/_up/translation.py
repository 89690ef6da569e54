"""A problem of unified-planning as PDDL with the same states and transitions, and plans back."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from unified_planning.model import Effect, FNode, InstantaneousAction, Problem
from unified_planning.plans import ActionInstance, SequentialPlan

from .._inputs import Source
from . import costs
from .clock import Deadline
from .formulas import TRUE, Speller, Unsupported, listed, nodes
from .names import Mentions, spellings

# What the reader would take for its own words.
_NOT_FOR_FLUENTS = ("and", "or", "not", "imply", "exists", "forall", "when", "total-cost")
_NOT_FOR_OBJECTS = ("total-cost",)


class Translation:
    """The domain of `problem`, written so that it also fits other problems and a sketch.

    Args:
        others: Problems of the same domain, which may have more types and fluents.
        mentions: What training files and the sketch name.
        with_costs: If true, an action applies only where its cost has a value, as in PDDL.

    Raises:
        Unsupported: If the problem is not classical, or names what it does not have.
        OutOfTime: At the deadline.
    """

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        others: Sequence[Problem] = (),
        mentions: Mentions | None = None,
        *,
        with_costs: bool = True,
    ) -> None:
        self._problem, self._mentions = problem, mentions or Mentions()
        problems, known = [problem, *others], self._mentions.words
        self._fluents = {own.name: own for one in reversed(problems) for own in one.fluents}
        self._actions = spellings((action.name for action in problem.actions), "a")
        self._costs = {
            action.name: list(costs.summands(problem, f"cost of {action.name}", cost))
            for action in problem.actions
            if with_costs and (cost := costs.cost_of(problem, action)) is not None
        }
        summands = [part for parts in self._costs.values() for part in parts]
        self._tables = {own.name: own for own in summands if isinstance(own, costs.Table)}
        self._with_costs = with_costs

        parts = list(nodes(_expressions(problem, summands)))
        self._types = _types(problems, parts)
        objects = spellings((own.name for own in problem.all_objects), "o", _NOT_FOR_OBJECTS, known)
        named = {node.object().name for node in parts if node.is_object_exp()}
        self._constants = {
            own.name: own
            for own in problem.all_objects
            if own.name in named or objects[own.name] in self._mentions.constants
        }
        fluents = spellings([*self._fluents, *self._tables], "f", _NOT_FOR_FLUENTS, known)
        self._speller = Speller(_type_words(self._types, known), fluents, objects, {}, deadline)

    def domain(self) -> Source:
        spell = self._speller
        types = [
            f"{spell.types[name]} - {spell.types[own.father.name] if own.father else 'object'}"
            for name, own in self._types.items()
        ]
        signatures = {name: own.signature for name, own in self._fluents.items()}
        signatures |= {name: table.parameters for name, table in self._tables.items()}
        predicates: list[str] = []
        functions = ["(total-cost)"]
        for name, parameters in signatures.items():
            places = (f"?x{at} - {spell.types[own.type.name]}" for at, own in enumerate(parameters))
            is_predicate = name in self._fluents and self._fluents[name].type.is_bool_type()
            (predicates if is_predicate else functions).append(listed(spell.fluents[name], *places))
        sections = [
            listed(":types", *types),
            listed(":constants", *_declared(spell, self._constants.values())),
            listed(":predicates", *predicates),
            listed(":functions", *functions),
            *map(self._action, self._problem.actions),
        ]
        return _definition("domain", self._problem.name or "domain", sections)

    def problem(self, other: Problem | None = None, deadline: Deadline | None = None) -> Source:
        """The problem, or one of the `others`."""
        problem, spell = self._problem if other is None else other, self._speller
        objects = [own for own in problem.all_objects if own.name not in self._constants]
        if other is not None:
            words = {name: spell.objects[name] for name in self._constants}
            taken = [*_NOT_FOR_OBJECTS, *words.values()]
            words |= spellings((own.name for own in objects), "o", taken)
            spell = dataclasses.replace(spell, objects=words, deadline=deadline or spell.deadline)
        sections = [
            listed(":objects", *_declared(spell, objects)),
            listed(":init", *self._initial_state(problem, spell)),
            listed(":goal", listed("and", *map(spell.condition, problem.goals))),
            "(:metric minimize (total-cost))" if self._costs else "",
        ]
        return _definition("problem", problem.name or "problem", sections)

    def plan(self, lines: Iterable[str]) -> SequentialPlan:
        """The plan with these lines of a plan file."""
        problem = self._problem
        actions = {self._actions[own.name]: own for own in problem.actions}
        objects = {self._speller.objects[own.name]: own for own in problem.all_objects}
        steps = []
        for line in lines:
            action, *arguments = line.strip("()").split()
            steps.append(ActionInstance(actions[action], [objects[word] for word in arguments]))
        return SequentialPlan(steps, problem.environment)

    def _action(self, action: InstantaneousAction) -> str:
        if not isinstance(action, InstantaneousAction):
            raise Unsupported(f"the action {action.name} is not instantaneous")
        spell = self._speller
        effects = [text for effect in action.effects for text in self._effect(effect)]
        for part in self._costs.get(action.name, []):
            if isinstance(part, costs.Table):
                amount = listed(spell.fluents[part.name], *map(spell.term, part.arguments))
            else:
                amount = costs.written(part) if isinstance(part, Fraction) else spell.atom(part)
            effects.append(f"(increase (total-cost) {amount})")
        return listed(
            f":action {self._actions[action.name]}",
            f":parameters ({spell.typed(action.parameters)})",
            f":precondition {listed('and', *map(spell.condition, action.preconditions))}",
            f":effect {listed('and', *effects)}",
        )

    def _effect(self, effect: Effect) -> Iterator[str]:
        """An add and a delete. Here as in the library, an atom that gets both ends up true."""
        spell = self._speller
        atom, value = spell.atom(effect.fluent), spell.condition(effect.value)
        cases = [(atom, value), (f"(not {atom})", f"(not {value})")]
        if effect.value.is_bool_constant():
            cases = [(cases[effect.value.is_false()][0], TRUE)]
        for text, case in cases:
            conditions = [own for own in (spell.condition(effect.condition), case) if own != TRUE]
            if conditions:
                text = listed("when", listed("and", *conditions), text)
            yield (
                listed("forall", f"({spell.typed(effect.forall)})", text) if effect.forall else text
            )

    def _initial_state(self, problem: Problem, spell: Speller) -> Iterator[str]:
        """Not from `initial_values`, which lists every false atom too."""
        false = set()
        for node, value in problem.explicit_initial_values.items():
            spell.deadline.check()
            if not value.is_constant():
                raise Unsupported(f"the initial value of {node} is no constant")
            if value.is_true():
                yield spell.atom(node)
            elif value.is_false():
                false.add(node)
            elif self._with_costs and node.fluent().name not in self._tables:
                yield listed("=", spell.atom(node), costs.written(value.constant_value()))

        def atom(name: str, objects: Iterable[Any]) -> str:
            return listed(spell.fluents[name], *(spell.objects[own.name] for own in objects))

        for fluent, default in problem.fluents_defaults.items():
            if default.is_true():
                exceptions = {spell.atom(node) for node in false if node.fluent() == fluent}
                ranges = [list(problem.objects(own.type)) for own in fluent.signature]
                for objects in itertools.product(*ranges):
                    spell.deadline.check()
                    if (text := atom(fluent.name, objects)) not in exceptions:
                        yield text
        for name, table in self._tables.items():
            for objects, amount in table.rows(problem, spell.deadline):
                yield listed("=", atom(name, objects), costs.written(amount))


def _expressions(problem: Problem, summands: Iterable[object]) -> Iterator[FNode]:
    """Those that the domain is written from."""
    for action in problem.actions:
        yield from action.preconditions
        for effect in action.effects:
            yield from (effect.fluent, effect.value, effect.condition)
    for part in summands:
        if isinstance(part, costs.Table):
            yield from part.arguments
        elif isinstance(part, FNode):
            yield part


def _types(problems: Sequence[Problem], parts: Iterable[FNode]) -> dict[str, Any]:
    """By name. A problem does not list a type that only a quantified variable has."""
    found = [own for problem in problems for own in problem.user_types]
    for node in itertools.chain(parts, nodes(own for one in problems for own in one.goals)):
        if node.is_exists() or node.is_forall():
            found += (variable.type for variable in node.variables())
        elif node.is_variable_exp():
            found.append(node.type)
    types: dict[str, Any] = {}
    for own in found:
        if not own.is_user_type():
            raise Unsupported(f"a quantified variable has the type {own}")
        for one in own.ancestors:
            if types.setdefault(one.name, one).father != one.father and len(problems) == 1:
                raise Unsupported(f"two types are named {one.name}")
    return types


def _type_words(types: dict[str, Any], known: set[str]) -> dict[str, str]:
    """A type named `object` is PDDL's only if all others are below it."""
    roots = [name for name, own in types.items() if own.father is None]
    if [name.lower() for name in roots] == ["object"] and "object_" not in known:
        return spellings(types.keys() - roots, "x", ["object"], known) | {roots[0]: "object"}
    return spellings(types, "x", ["object"], known)


def _declared(spell: Speller, objects: Iterable[Any]) -> Iterator[str]:
    return (f"{spell.objects[own.name]} - {spell.types[own.type.name]}" for own in objects)


def _definition(kind: str, name: str, sections: Iterable[str]) -> Source:
    lines = [f"(define ({kind} {spellings([name], 'p')[name]})", *sections, ")"]
    return Source(name if kind == "problem" else kind, "\n".join(lines))
