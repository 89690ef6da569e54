"""The parts of the engine in `learn_sketch.up`."""
