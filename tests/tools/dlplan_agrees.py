"""Checks our feature values and accepted pairs against the dlplan package.

The tests in src/report/export/tests/dlplan.rs write the cases and run this on their file.
"""

import json
import sys
from pathlib import Path
from typing import TypedDict

from dlplan.core import InstanceInfo, State, SyntacticElementFactory, VocabularyInfo
from dlplan.policy import PolicyFactory

OUR_INFINITY = 2**32 - 1
THEIR_INFINITY = 2**31 - 1


class Case(TypedDict):
    policy: str
    features: list[str]
    symbols: list[tuple[str, int]]
    constants: list[str]
    objects: list[str]
    fixed: list[list[list[int]]]
    states: list[list[tuple[int, list[int]]]]
    values: list[list[int]]
    accepted: list[list[bool]]


def build(case: Case) -> tuple[SyntacticElementFactory, list[State]]:
    vocabulary = VocabularyInfo()
    for (name, arity), tuples in zip(case["symbols"], case["fixed"], strict=True):
        vocabulary.add_predicate(name, arity, bool(tuples))
    for name in case["constants"]:
        vocabulary.add_constant(name)
    instance = InstanceInfo(0, vocabulary)
    for name in case["objects"]:
        instance.add_object(name)
    for symbol, tuples in enumerate(case["fixed"]):
        for objects in tuples:
            instance.add_static_atom(symbol, objects)
    atoms = [[instance.add_atom(*atom) for atom in state] for state in case["states"]]
    states = [State(index, instance, true) for index, true in enumerate(atoms)]
    return SyntacticElementFactory(vocabulary), states


def disagreement(case: Case) -> str | None:
    factory, states = build(case)
    for index, text in enumerate(case["features"]):
        parse = factory.parse_boolean if text.startswith("b_") else factory.parse_numerical
        feature = parse(text)
        theirs = [int(feature.evaluate(state)) for state in states]
        theirs = [OUR_INFINITY if value == THEIR_INFINITY else value for value in theirs]
        ours = [values[index] for values in case["values"]]
        if ours != theirs:
            return f"{text} is {ours} here and {theirs} in dlplan"
    policy = PolicyFactory(factory).parse_policy(case["policy"])
    accepted = [[policy.evaluate(s, t) is not None for t in states] for s in states]
    if accepted != case["accepted"]:
        return f"dlplan accepts other pairs under {case['policy']}"
    return None


def main() -> None:
    cases: list[Case] = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    failures = [failure for failure in map(disagreement, cases) if failure]
    if failures:
        sys.exit("\n".join([f"{len(failures)} of {len(cases)} cases differ:", *failures[:5]]))
    verdicts = [verdict for case in cases for row in case["accepted"] for verdict in row]
    if all(verdicts) or not any(verdicts):
        sys.exit("the cases need both accepted and refused pairs")
    print(f"dlplan agrees on {len(cases)} cases, {len(verdicts)} pairs, {sum(verdicts)} accepted")


if __name__ == "__main__":
    main()
