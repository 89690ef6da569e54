"""Problems like a domain's examples: their laws, new ones, and the stress of a sketch on them."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native
from ._domain import DomainLike, as_domain
from ._inputs import Inputs, Source, StrPath, files_among, given, listed, problems_given
from ._made import Counterexample, MadeProblem
from ._results import Result, fields_of, plain_report
from ._sketch import MEMORY_LIMIT, Sketch


@dataclass(frozen=True)
class Law:
    """Something that all examples have in common.

    It is `doubtful` if that may be chance, or if an action may break it.
    """

    sentence: str
    doubtful: bool


@dataclass(frozen=True)
class Breaches:
    """The sentences of the laws that a problem breaks, and whether it keeps all the firm ones."""

    problem: str
    breaks: list[str]
    doubtful_only: bool


@dataclass(frozen=True)
class Laws(Result):
    """The laws of some examples.

    Attributes:
        laws: In the order of their file.
        problems: What each problem that was asked about breaks.
        copied: The relations whose structure is beyond the laws, and is copied from an example.
        file: The text of the file that can be edited, and given back as `laws`.
    """

    laws: list[Law]
    problems: list[Breaches]
    copied: list[str]
    file: str = field(repr=False)

    def save(self, path: StrPath) -> None:
        """Writes the file of laws."""
        _native.write_file(path, self.file, self._report["read"])


@dataclass(frozen=True)
class Stress(Result):
    """The search for a problem on which a sketch fails.

    Attributes:
        status: `refuted` with a counterexample; `exhausted` if the sketch solves every problem of
            the laws up to `all_up_to` in every order; `unchecked` if no solvable problem was
            run; else `survived`, which proves nothing.
        tried: The solvable problems that the sketch was run on.
        counterexample: The smallest failure that was found.
        unseen_goals: The predicates that no example's goal asks for, and whose goals no feature
            sees.
        limit: What cut it short, in words, if anything did.
    """

    status: Literal["refuted", "survived", "exhausted", "unchecked"]
    tried: int
    counterexample: Counterexample | None
    unseen_goals: list[str]
    limit: str | None

    @classmethod
    def _of(cls, data: dict[str, Any], text: str | None = None) -> Stress:
        text = text or "\n".join(data["findings"])
        report = plain_report(data, text)
        failure = data["counterexample"] and Counterexample._of(data["counterexample"])
        return cls(report, **fields_of(cls, data | {"counterexample": failure}))


def check_generator(generator: object, laws: object) -> None:
    """Refuses what is no function, and a function beside laws."""
    if generator is not None and not callable(generator):
        raise TypeError("generator must be a function of a size and a seed")
    if generator is not None and laws is not None:
        raise ValueError("give either laws or a generator, which takes their place")


class Generator:
    """Makes problems that are like some examples.

    >>> generator = Generator("delivery")
    >>> generator.generate(12).plan is not None
    True

    Args:
        domain: A `Domain` or what its constructor takes.
        like: The examples: files, folders or PDDL texts; by default the domain's training problems.
        laws: A file of laws or its text, to take the place of those of the examples.
        generator: Your own generator, to take the place of the laws. It gets about the number of
            objects and a seed, and returns the PDDL of a problem.

    Raises:
        InputError: If there are neither examples nor laws, or one of them cannot be read.
    """

    def __init__(
        self,
        domain: DomainLike,
        like: Inputs | None = None,
        *,
        laws: StrPath | Source | None = None,
        generator: Callable[[int, int], str] | None = None,
    ) -> None:
        check_generator(generator, laws)
        examples = problems_given(listed(like, "like"))
        file = None if laws is None else given(laws, "laws")
        self._native = _native.Generator(as_domain(domain)._native, examples, file, generator)
        self._read = files_among(file)

    def laws(self, problems: Inputs | None = None) -> Laws:
        """The laws, and which of them each of `problems` breaks."""
        report = self._native.laws(problems_given(listed(problems, "problems")))
        report["read"] = self._read
        data = json.loads(report["json"])
        data["laws"] = [Law(**fields_of(Law, own)) for own in data["laws"]]
        asked = data.get("problems", [])
        data["problems"] = [Breaches(**fields_of(Breaches, own)) for own in asked]
        return Laws(report, **fields_of(Laws, data))

    def generate(self, size: int, *, seed: int = 0, time_limit: float | None = None) -> MadeProblem:
        """A problem with about `size` objects.

        Raises:
            InputError: If none can be made, as when the laws contradict each other.
            LimitError: If the time runs out.
        """
        options = {"seed": seed, "time_limit": time_limit}
        return MadeProblem._of(json.loads(self._native.generate(size, options)))

    def tests(self, count: int, *, seed: int = 0, time_limit: float | None = None) -> list[Source]:
        """Problems of growing size for `Sketch.validate`, up to ten times the largest example."""
        made = json.loads(self._native.tests(count, {"seed": seed, "time_limit": time_limit}))
        return [MadeProblem._of(own).source for own in made]

    def stress(
        self,
        sketch: Sketch,
        *,
        max_width: int | None = None,
        all_up_to: int | None = None,
        effort: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        seed: int = 0,
    ) -> Stress:
        """Looks for a small problem on which SIW_R with the sketch sticks.

        Args:
            sketch: A sketch for this domain.
            max_width: The largest k for IW(k); by default the sketch's own width, else 2.
            all_up_to: Check every problem of the laws with at most this many objects of a kind.
            effort: The amount of work, where 1 is the check after learning; by default 20.
            time_limit: In seconds.
            memory_limit: In megabytes.
            seed: Seeds the problems and their orders of successors.
        """
        options = {
            "max_width": max_width,
            "all_up_to": all_up_to,
            "effort": effort,
            "time_limit": time_limit,
            "memory_limit": memory_limit,
            "seed": seed,
        }
        report = self._native.stress(sketch._native, options)
        return Stress._of(json.loads(report["json"]), report["text"])
