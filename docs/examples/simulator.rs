//! A simulator with no PDDL gets IW, its exact width and a learned sketch through [`Model`].
//!
//! A night guard walks a ring of rooms and must switch off the lamp in each.
//! Run it with `cargo run --example simulator`.

use std::error::Error;

use learn_sketch::analysis::{Encoding, Explored, Language};
use learn_sketch::learn::{self, Training};
use learn_sketch::search::{self, plain};
use learn_sketch::support::{InputError, Limits};
use learn_sketch::task::{Atom, Instance, Model, State, Vocabulary};

struct Ring {
    instance: Instance,
    /// For each room, the atoms "the guard is here" and "its lamp is off".
    at: Vec<Atom>,
    dark: Vec<Atom>,
}

impl Ring {
    fn new(size: usize) -> Result<Self, InputError> {
        let vocabulary = Vocabulary::builder("ring")
            .fluent("at", 1)
            .fluent("dark", 1)
            .build()?;
        let rooms: Vec<String> = (0..size).map(|room| format!("room{room}")).collect();
        let mut builder =
            Instance::builder(&format!("ring of {size}"), &vocabulary).objects(&rooms);
        for room in &rooms {
            builder = builder.goal("dark", &[room]);
        }
        let instance = builder.build()?;
        let atoms = |predicate| {
            let atoms = rooms.iter().map(|room| instance.atom(predicate, &[room]));
            atoms.collect::<Result<Vec<_>, _>>()
        };
        Ok(Self {
            at: atoms("at")?,
            dark: atoms("dark")?,
            instance,
        })
    }
}

impl Model for Ring {
    fn instance(&self) -> &Instance {
        &self.instance
    }

    fn initial_state(&self) -> State {
        State::from_iter([self.at[0]])
    }

    fn successors(&self, state: &State) -> Vec<State> {
        let size = self.at.len();
        let here = self.at.iter().position(|&atom| state.contains(atom));
        let here = here.expect("the guard is always in a room");
        let walk = |steps: usize| state.apply(&[self.at[here]], &[self.at[(here + steps) % size]]);
        vec![
            walk(1),
            walk(size - 1),
            state.apply(&[], &[self.dark[here]]),
        ]
    }
}

/// What the library finds out about the simulator.
pub fn findings() -> Result<Vec<String>, Box<dyn Error>> {
    let mut lines = Vec::new();
    let (small, options) = (Ring::new(3)?, search::Options::default());

    let problem = Explored::new("ring of 3", &small, 1_000, &Limits::default())?;
    let width = Encoding::new(&problem, &Language::default())?
        .width(4)?
        .value();
    let width = width.ok_or("the width is above 4")?;
    lines.push(format!("3 rooms have width {width}"));
    for k in [1, width] {
        let run = plain::iw(&small, k, &options);
        lines.push(match run.is_solved() {
            true => format!("IW({k}) solves them in {} steps", run.plan.len() - 1),
            false => format!("IW({k}) does not solve them"),
        });
    }

    let larger = Ring::new(5)?;
    let training = [Training::Model(&small), Training::Model(&larger)];
    let outcome = learn::learn(&training, &learn::Options::default(), &mut |_| {})?;
    let sketch = outcome.sketch.ok_or("there is no sketch of width 1")?;
    lines.push(format!("learned on 3 and 5 rooms:\n{}", sketch.to_text()));

    let run = plain::siw_r(&Ring::new(100)?, &sketch, &options)?;
    lines.push(match run.is_solved() {
        true => format!("SIW_R solves 100 rooms in {} steps", run.plan.len() - 1),
        false => format!("SIW_R ends with {:?}", run.status),
    });
    Ok(lines)
}

/// Prints the findings.
pub fn main() -> Result<(), Box<dyn Error>> {
    println!("{}", findings()?.join("\n"));
    Ok(())
}
