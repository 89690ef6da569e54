//! The integration tests. They are one binary, with a module per topic, because each binary costs a link.

mod common;

mod advice;
mod analysis_commands;
mod building_on;
mod built_ins;
mod corpus;
mod families;
mod files;
mod job_layer;
mod language;
mod layers;
mod learning;
mod learning_command;
mod learning_from_plans;
mod limits;
mod made_problems;
mod manual;
mod paper;
mod proving;
mod reading;
mod solving;
mod streams;
mod tools;
mod trajectories;
mod usage;
