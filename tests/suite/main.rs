//! The integration tests. They are one binary, with a module per topic, because each binary costs a link.

mod common;

mod corpus;
mod layers;
mod learning_command;
mod manual;
mod solving;
mod streams;
mod usage;
