"""Names in PDDL for things whose own names may be anything."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

_WORD = r"[\w-]+"


@dataclass
class Mentions:
    """What training files and a sketch name. The domain that is written must fit them.

    Attributes:
        words: All their words.
        constants: Those that stand for objects which they do not declare.
    """

    words: set[str] = field(default_factory=set)
    constants: set[str] = field(default_factory=set)

    def add_problem(self, text: str) -> None:
        text = re.sub(r";.*", "", text.lower())
        self.words.update(re.findall(_WORD, text))
        declared: set[str] = set()
        used: set[str] = set()
        for head, rest in re.findall(r"\(\s*([^\s()]+)([^()]*)(?=[()])", text):
            if head == ":objects":
                declared.update(rest.split())
            elif head not in ("problem", ":domain", ":metric", ":requirements"):
                used.update(rest.split())
        self.constants |= used - declared

    def add_feature(self, definition: str) -> None:
        words = re.findall(_WORD, definition.lower())
        # The goal's version of the predicate `p` is `p_g`.
        self.words.update(words, (word.removesuffix("_g") for word in words))
        self.constants.update(words)


def spellings(
    names: Iterable[str], letter: str, reserved: Collection[str] = (), known: Collection[str] = ()
) -> dict[str, str]:
    """A different word of PDDL for each name, whatever their order.

    A name that is such a word stays. The library's own writer puts `_` after words like `goal`, so
    that spelling is taken where it is `known` from a file. `letter` goes before a name that starts
    with no letter, as it does there.
    """
    plain = {name: re.sub(r"[^0-9a-z_-]", "_", name.lower()) for name in names}
    for name, word in plain.items():
        if not word[:1].isalpha():
            plain[name] = f"{letter}_{word}"
    wanted, taken, words = set(plain.values()), set(reserved), {}
    numbers = itertools.count()
    for name in sorted(plain, key=lambda name: (plain[name] != name, name)):
        word = plain[name]
        if word in taken or (f"{word}_" in known and f"{word}_" not in wanted):
            word += "_"
            while word in taken or word in wanted:
                word = f"{plain[name]}_{next(numbers)}"
        taken.add(word)
        words[name] = word
    return words
