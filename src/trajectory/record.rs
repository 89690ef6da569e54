//! A trajectory in memory: each atom once, and each state as a change.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Ground;
use crate::pddl::Outline;
use crate::support::{InputError, Source};

pub(super) type Span = Range<usize>;

/// Atoms or actions, numbered as they first appear, each with that place.
pub(super) type Table = IndexMap<Ground, Span, FxBuildHasher>;

/// At least one state, with an action between each two or with none at all.
#[derive(Debug)]
pub(crate) struct Trajectory {
    pub source: Source,
    pub(super) record: Record,
}

/// What a reader has found so far.
#[derive(Debug, Default)]
pub(super) struct Record {
    pub atoms: Table,
    pub actions: Table,
    /// Step 0 leads from no atoms to the first state.
    pub steps: Vec<Step>,
    /// The atoms of the last state, sorted.
    pub last: Vec<u32>,
    /// The action that still waits for its state.
    pending: Option<(u32, Span)>,
}

#[derive(Debug)]
pub(super) struct Step {
    pub action: Option<u32>,
    pub adds: Box<[u32]>,
    pub deletes: Box<[u32]>,
    /// Where the action stands, or else the state.
    pub span: Span,
}

/// The number of `ground` in `table`.
pub(super) fn number(table: &mut Table, ground: Ground, span: Span) -> u32 {
    let entry = table.entry(ground);
    let index = entry.index();
    entry.or_insert(span);
    index as u32
}

impl Record {
    /// An error in the step that is being read.
    pub fn error(&self, source: &Source, span: Span, cause: &str) -> InputError {
        source.error(span, format!("{}: {cause}", label(self.steps.len())))
    }

    pub fn push_action(
        &mut self,
        source: &Source,
        action: u32,
        span: Span,
    ) -> Result<(), InputError> {
        if self.steps.is_empty() {
            return Err(self.error(source, span, "it is missing before this action"));
        }
        self.check_complete(source)?;
        self.pending = Some((action, span));
        Ok(())
    }

    pub fn push_state(
        &mut self,
        source: &Source,
        mut atoms: Vec<u32>,
        span: Span,
    ) -> Result<(), InputError> {
        let (action, span) = match self.pending.take() {
            Some((action, span)) => (Some(action), span),
            None => (None, span),
        };
        if let Some(first) = self.steps.get(1)
            && first.action.is_some() != action.is_some()
        {
            let (step, span) = match action {
                Some(_) => (1, first.span.clone()),
                None => (self.steps.len(), span),
            };
            let cause = format!("step {step}: the action that leads to this state is missing");
            return Err((source.error(span, cause))
                .with_help("a file holds one run, with all of its actions or with none"));
        }
        atoms.sort_unstable();
        atoms.dedup();
        let without = |these: &[u32], those: &[u32]| {
            let mut those = those.iter().peekable();
            let is_new = |atom: &&u32| {
                while those.next_if(|other| other < atom).is_some() {}
                those.peek() != Some(atom)
            };
            these.iter().filter(is_new).copied().collect()
        };
        self.steps.push(Step {
            action,
            adds: without(&atoms, &self.last),
            deletes: without(&self.last, &atoms),
            span,
        });
        self.last = atoms;
        Ok(())
    }

    /// Fails if there is no state, or none after the last action.
    pub fn check_complete(&self, source: &Source) -> Result<(), InputError> {
        match &self.pending {
            Some((_, span)) => Err(self.error(
                source,
                span.clone(),
                "the state after this action is missing",
            )),
            None if self.steps.is_empty() => Err(InputError::new(
                source.name(),
                "the trajectory has no state",
            )),
            None => Ok(()),
        }
    }
}

fn label(step: usize) -> String {
    match step {
        0 => "the first state".to_owned(),
        _ => format!("step {step}"),
    }
}

impl Trajectory {
    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.record.steps.len() - 1
    }

    pub(super) fn atom(&self, atom: u32) -> &Ground {
        let found = self.record.atoms.get_index(atom as usize);
        found.expect("a reader numbers each atom").0
    }

    pub(super) fn action(&self, step: usize) -> Option<&Ground> {
        let action = self.record.steps[step].action?;
        Some(self.record.actions.get_index(action as usize)?.0)
    }

    pub(super) fn first_state(&self) -> impl Iterator<Item = &Ground> {
        (self.record.steps[0].adds.iter()).map(|&atom| self.atom(atom))
    }

    pub(super) fn last_state(&self) -> impl Iterator<Item = &Ground> {
        self.record.last.iter().map(|&atom| self.atom(atom))
    }

    /// The atoms of each state in turn.
    pub(super) fn states(&self) -> impl Iterator<Item = Vec<u32>> {
        let mut atoms = IndexSet::<u32, FxBuildHasher>::default();
        self.record.steps.iter().map(move |step| {
            for atom in &step.deletes {
                atoms.swap_remove(atom);
            }
            atoms.extend(&step.adds);
            atoms.iter().copied().collect()
        })
    }

    /// An error at a step, counted from 1. Step 0 is the first state.
    pub(super) fn error(&self, step: usize, cause: &str) -> InputError {
        let action = self.action(step).map(|action| format!(", {action}"));
        let cause = format!("{}{}: {cause}", label(step), action.unwrap_or_default());
        (self.source).error(self.record.steps[step].span.clone(), cause)
    }

    /// An error at the first mention of an atom or action.
    pub(super) fn error_at(&self, span: &Span, cause: &str) -> InputError {
        let step = (self.record.steps).partition_point(|step| step.span.start <= span.start);
        let cause = format!("{}: {cause}", label(step.saturating_sub(1)));
        self.source.error(span.clone(), cause)
    }

    /// Those of a problem's `atoms` whose predicates are in no state. A log may leave out what never
    /// changes.
    pub(super) fn unlogged<'a>(
        &self,
        atoms: impl Iterator<Item = &'a Vec<String>>,
    ) -> impl Iterator<Item = &'a Vec<String>> {
        let logged = FxHashSet::from_iter(self.record.atoms.keys().map(Ground::head));
        atoms.filter(move |words| !logged.contains(&*words[0]))
    }

    /// Fails unless the first state is the initial state of the problem `name`.
    pub fn check_start(&self, name: &str, problem: &Outline) -> Result<(), InputError> {
        let mut first = IndexSet::<_>::from_iter(self.first_state().map(Ground::words));
        first.extend(self.unlogged(problem.init.iter()).map(Vec::as_slice));
        let init = IndexSet::<_>::from_iter(problem.init.iter().map(Vec::as_slice));
        let Some(atom) = first.symmetric_difference(&init).next() else {
            return Ok(());
        };
        let (atom, here) = (atom.join(" "), first.contains(atom));
        Err(self.error(
            0,
            &format!(
                "({atom}) is {here} here but {} in the problem {name}",
                !here
            ),
        ))
    }
}
