"""Runs AMLGym's SAM on trajectories, writes its domain, and prints the seconds of learning.

Usage: peer_sam.py SIGNATURES OUT TRAJECTORY…

It needs only a few of AMLGym's dependencies, in an environment of its own:

    pip install --no-deps amlgym==1.0.14 n-sam==1.3.1 pddl-plus-parser==3.14.7
    pip install anytree matplotlib networkx pandas scikit-learn sympy
"""

from __future__ import annotations

import importlib
import json
import sys
import time
import types
from pathlib import Path


def main() -> None:
    signatures, out, *trajectories = sys.argv[1:]
    # This package would import all its learners, some of which need PyTorch.
    package = types.ModuleType("amlgym.algorithms")
    package.__path__ = [f"{importlib.import_module('amlgym').__path__[0]}/algorithms"]
    sys.modules[package.__name__] = package
    sam = importlib.import_module("amlgym.algorithms.SAM").SAM()
    start, cpu_start = time.perf_counter(), time.process_time()
    domain = sam.learn(signatures, trajectories)
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    print(json.dumps({"seconds": seconds, "cpu_seconds": cpu_seconds}))
    Path(out).write_text(domain)


if __name__ == "__main__":
    main()
