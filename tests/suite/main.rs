//! The integration tests. They are one binary, with a module per topic, because each binary costs a link.

mod common;

mod corpus;
mod usage;
