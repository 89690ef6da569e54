//! Built-in domains and their problem generators.
