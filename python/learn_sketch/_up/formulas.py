"""The expressions of unified-planning as conditions of PDDL, and the values of its numbers."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from unified_planning.model import FNode, OperatorKind

from .clock import Deadline

TRUE, FALSE = "(and)", "(or)"

_ARITHMETIC: dict[OperatorKind, Callable[[Any, Any], Any]] = {
    OperatorKind.PLUS: operator.add,
    OperatorKind.MINUS: operator.sub,
    OperatorKind.TIMES: operator.mul,
    OperatorKind.DIV: operator.truediv,
}
_COMPARISONS = {
    OperatorKind.LE: operator.le,
    OperatorKind.LT: operator.lt,
    OperatorKind.EQUALS: operator.eq,
}


class Unsupported(Exception):
    """The problem cannot be put into classical PDDL, for this reason."""


def listed(*words: str) -> str:
    return f"({' '.join(filter(None, words))})"


def nodes(roots: Iterable[FNode]) -> Iterator[FNode]:
    """Each part of the expressions, once."""
    stack, seen = list(roots), set()
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            stack.extend(node.args)
            yield node


def operands(node: FNode, kind: OperatorKind) -> Iterator[FNode]:
    """The operands of a chain of `kind`. One that a loop has built is too deep for recursion."""
    stack = [node]
    while stack:
        if (node := stack.pop()).node_type == kind:
            stack.extend(reversed(node.args))
        else:
            yield node


def number(node: FNode, value_of: Callable[[FNode], Fraction | None]) -> Fraction | None:
    """The value of a numeric expression with these values of fluents; None if it has none."""
    if node.is_constant():
        return Fraction(node.constant_value())
    if node.is_fluent_exp():
        return value_of(node)
    if node.node_type not in _ARITHMETIC:
        raise Unsupported(f"{node} is no number")
    values = [number(part, value_of) for part in node.args]
    if None in values or (node.is_div() and values[1] == 0):
        return None
    return functools.reduce(_ARITHMETIC[node.node_type], values)


@dataclass
class Speller:
    """Writes expressions as they stand: the library's simplifier does not keep every meaning.

    Attributes:
        types: The word for the name of each type; `fluents` and `objects` likewise.
        variables: The word for each parameter and quantified variable.
    """

    types: Mapping[str, str]
    fluents: Mapping[str, str]
    objects: Mapping[str, str]
    variables: dict[Any, str]
    deadline: Deadline

    def variable(self, variable: Any) -> str:
        # A parameter and a variable, or variables of two types, may share a name.
        return self.variables.setdefault(variable, f"?x{len(self.variables)}")

    def typed(self, variables: Iterable[Any]) -> str:
        distinct = dict.fromkeys(variables)
        return " ".join(f"{self.variable(own)} - {self.types[own.type.name]}" for own in distinct)

    def term(self, node: FNode) -> str:
        if node.is_parameter_exp():
            return self.variable(node.parameter())
        if node.is_variable_exp():
            return self.variable(node.variable())
        if node.is_object_exp() and node.object().name in self.objects:
            return self.objects[node.object().name]
        raise Unsupported(f"{node} is not among the problem's objects")

    def atom(self, node: FNode) -> str:
        if (name := node.fluent().name) not in self.fluents:
            raise Unsupported(f"{name} is not among the problem's fluents")
        return listed(self.fluents[name], *map(self.term, node.args))

    def condition(self, node: FNode) -> str:
        self.deadline.check()
        kind = node.node_type
        if node.is_bool_constant():
            return TRUE if node.is_true() else FALSE
        if node.is_fluent_exp():
            return self.atom(node)
        if node.is_and() or node.is_or():
            return listed(kind.name.lower(), *map(self.condition, operands(node, kind)))
        if node.is_not() or node.is_implies():
            return listed("not" if node.is_not() else "imply", *map(self.condition, node.args))
        if node.is_iff():
            return self._equivalence([self.condition(part) for part in operands(node, kind)])
        if node.is_exists() or node.is_forall():
            variables = listed(self.typed(node.variables()))
            return listed(kind.name.lower(), variables, self.condition(node.arg(0)))
        if node.is_equals() and node.arg(0).type.is_user_type():
            return listed("=", *map(self.term, node.args))
        if kind in _COMPARISONS:
            left, right = (number(part, lambda _: None) for part in node.args)
            if left is not None and right is not None:
                return TRUE if _COMPARISONS[kind](left, right) else FALSE
        raise Unsupported(f"{node} is no condition of classical planning")

    def _equivalence(self, parts: Sequence[str]) -> str:
        """Each side is written twice, so a chain is split in the middle: `iff` is associative."""
        self.deadline.check()
        if len(parts) == 1:
            return parts[0]
        half = len(parts) // 2
        left, right = self._equivalence(parts[:half]), self._equivalence(parts[half:])
        return listed("and", listed("imply", left, right), listed("imply", right, left))
