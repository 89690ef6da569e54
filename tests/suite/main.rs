//! The integration tests. They are one binary, with a module per topic, because each binary costs a link.

mod common;

mod analysis_commands;
mod built_ins;
mod corpus;
mod language;
mod layers;
mod learning;
mod learning_command;
mod manual;
mod paper;
mod solving;
mod streams;
mod tools;
mod usage;
