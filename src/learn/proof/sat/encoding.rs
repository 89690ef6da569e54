//! The SAT encoding: is there a choice of good classes under Φ that meets every example and
//! terminates? Examples and cycles enter the formula only once a model violates them.
//!
//! There is a variable `good(c)` for each class c. A class that makes a cycle by itself is false
//! from the start, and so appears in no clause. Each method of `Encoding` gives its clauses.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use varisat::{ExtendFormula, Lit, Solver};

use super::class::{ClassId, Classes};
use super::shrink::{self, is_satisfiable};
use crate::features::batch::PairId;
use crate::learn::examples::{Constraint, Examples, Goals, Group, Refutation};
use crate::learn::sets::sorted;
use crate::support::{Limit, Limits};

/// The answer for one Φ.
pub enum Answer {
    /// These classes, and no others, can be good.
    Good(Vec<ClassId>),
    Impossible(Refutation),
}

/// Where a clause comes from, in terms of pairs.
#[derive(Default)]
struct Origin {
    example: Option<usize>,
    /// Pairs that would satisfy the clause if good, those of looping classes included.
    wanted: Vec<PairId>,
    /// Pairs that would satisfy it if not good.
    unwanted: Vec<PairId>,
    cycle: Vec<ClassId>,
}

impl Origin {
    fn of(example: usize) -> Self {
        Self {
            example: Some(example),
            ..Self::default()
        }
    }
}

/// "An option of the layers so far is good", while the clauses of one example are made.
#[derive(Default)]
struct Served {
    example: usize,
    /// One of these is true only if that holds.
    literals: Vec<Lit>,
    /// The pairs behind the literals that no clause has named yet.
    wanted: Vec<PairId>,
    /// Classes whose being good implies it already.
    settled: Vec<ClassId>,
}

/// Goal separation needs no clause: Φ fails if two states that it must tell apart look alike.
pub fn solve(
    classes: &mut Classes,
    examples: &Examples,
    goals: Goals,
    limits: &Limits,
) -> Result<Answer, Limit> {
    for (index, (pairs, _)) in examples.separations.iter().enumerate() {
        if classes.of(pairs[0]) == classes.of(pairs[1]) {
            let groups = vec![Group {
                pairs: pairs.to_vec(),
                united: true,
            }];
            return Ok(Answer::Impossible(Refutation {
                groups,
                separation: Some(index),
                ..Refutation::default()
            }));
        }
    }
    let mut encoding = Encoding {
        classes,
        solver: Solver::new(),
        good: Vec::new(),
        clauses: Vec::new(),
        variables: 0,
        origins: Vec::new(),
    };
    let mut good: Vec<ClassId> = Vec::new();
    loop {
        limits.check()?;
        limits.spend((10 + encoding.clauses.len() / 8 + examples.pairs.len() / 400) as u64);
        let cycles = encoding.classes.cycles(&good);
        if cycles.is_empty() {
            let mut is_good = vec![false; encoding.classes.len()];
            good.iter()
                .for_each(|&class| is_good[class as usize] = true);
            let mut violated = |constraint: &Constraint| {
                !constraint
                    .holds(|pair| is_good.get(encoding.classes.of(pair) as usize) == Some(&true))
            };
            match examples
                .binding(goals)
                .find(|(_, constraint)| violated(constraint))
            {
                Some((index, constraint)) => encoding.add_constraint(index, constraint),
                None => return Ok(Answer::Good(good)),
            }
        }
        cycles.into_iter().for_each(|cycle| encoding.forbid(cycle));
        match encoding.model() {
            Some(model) => good = model,
            None => return Ok(Answer::Impossible(encoding.refutation())),
        }
    }
}

struct Encoding<'a, 'b> {
    classes: &'a mut Classes<'b>,
    solver: Solver<'static>,
    /// By class: the literal that says that it is good.
    good: Vec<Option<Lit>>,
    variables: usize,
    clauses: Vec<Vec<Lit>>,

    origins: Vec<Origin>,
}

impl Encoding<'_, '_> {
    fn variable(&mut self) -> Lit {
        self.variables += 1;
        self.solver.new_lit()
    }

    fn good(&mut self, class: ClassId) -> Lit {
        self.good.resize(self.classes.len(), None);
        let good = self.good[class as usize].unwrap_or_else(|| self.variable());
        self.good[class as usize] = Some(good);
        good
    }

    fn add(&mut self, literals: impl IntoIterator<Item = Lit>, origin: Origin) {
        let clause: Vec<Lit> = literals.into_iter().collect();
        self.solver.add_clause(&clause);
        self.clauses.push(clause);
        self.origins.push(origin);
    }

    /// Termination: some class of this cycle, which no feature ranks, is not good.
    fn forbid(&mut self, cycle: Vec<ClassId>) {
        let literals: Vec<Lit> = cycle.iter().map(|&class| !self.good(class)).collect();
        self.add(
            literals,
            Origin {
                cycle,
                ..Origin::default()
            },
        );
    }

    /// Width and safety at one state: some premise is not good, or some option of some layer is.
    /// The layers' own clauses come first, nearest first.
    fn add_constraint(&mut self, example: usize, constraint: &Constraint) {
        let mut served = Served {
            example,
            ..Served::default()
        };
        for layer in &constraint.layers {
            self.only_if_served(&layer.dead, &constraint.premises, &mut served);
            if layer.options.iter().any(Vec::is_empty) {
                return;
            }
            self.add_options(&layer.options, &mut served);
            self.only_if_served(&layer.others, &constraint.premises, &mut served);
        }
        let unless = self.not_all_good(&constraint.premises);
        let origin = Origin {
            wanted: served.wanted,
            unwanted: constraint.premises.clone(),
            ..Origin::of(example)
        };
        self.add(served.literals.into_iter().chain(unless), origin);
    }

    fn not_all_good(&mut self, pairs: &[PairId]) -> Vec<Lit> {
        let not_good = |&pair: &PairId| {
            let class = self.classes.of(pair);
            !self.good(class)
        };
        pairs.iter().map(not_good).collect()
    }

    /// The search would end at one of these pairs, and must not: each is good only if an option so
    /// far is, or a premise is not. A new variable stands for "an option so far is good".
    fn only_if_served(&mut self, pairs: &[PairId], premises: &[PairId], served: &mut Served) {
        for &pair in pairs {
            let class = self.classes.of(pair);
            if self.classes.loops(class) || served.settled.contains(&class) {
                continue;
            }
            served.settled.push(class);
            if !served.wanted.is_empty() || served.literals.len() > 1 {
                let so_far = self.variable();
                let origin = Origin {
                    wanted: std::mem::take(&mut served.wanted),
                    ..Origin::of(served.example)
                };
                self.add(served.literals.drain(..).chain([!so_far]), origin);
                served.literals.push(so_far);
            }
            let unwanted = [premises, &[pair]].concat();
            let unless = self.not_all_good(&unwanted);
            let origin = Origin {
                unwanted,
                ..Origin::of(served.example)
            };
            self.add(served.literals.iter().copied().chain(unless), origin);
        }
    }

    /// An option within one class is that class's variable. One over several classes gets a new
    /// variable, which implies that each of them is good.
    fn add_options(&mut self, options: &[Vec<PairId>], served: &mut Served) {
        // Each class with the pairs that stand for it.
        let mut joint: IndexMap<SmallVec<[ClassId; 4]>, Vec<Vec<PairId>>, FxBuildHasher> =
            IndexMap::default();
        for option in options {
            let mut members: SmallVec<[(ClassId, PairId); 4]> = option
                .iter()
                .map(|&pair| (self.classes.of(pair), pair))
                .collect();
            if let Some(&(_, pair)) = members
                .iter()
                .find(|&&(class, _)| self.classes.loops(class))
            {
                served.wanted.push(pair);
                continue;
            }
            members.sort_unstable();
            members.dedup_by_key(|member| member.0);
            if let [(class, pair)] = members[..] {
                served.wanted.push(pair);
                let good = self.good(class);
                if !served.literals.contains(&good) {
                    served.literals.push(good);
                }
                if !served.settled.contains(&class) {
                    served.settled.push(class);
                }
            } else {
                let pairs = joint
                    .entry(members.iter().map(|member| member.0).collect())
                    .or_insert_with(|| vec![Vec::new(); members.len()]);
                pairs
                    .iter_mut()
                    .zip(members)
                    .for_each(|(pairs, member)| pairs.push(member.1));
            }
        }
        for (classes, pairs) in joint {
            let all = self.variable();
            served.literals.push(all);
            for (class, wanted) in classes.into_iter().zip(pairs) {
                let good = self.good(class);
                let origin = Origin::of(served.example);
                self.add([!all, good], Origin { wanted, ..origin });
            }
        }
    }

    fn model(&mut self) -> Option<Vec<ClassId>> {
        is_satisfiable(&mut self.solver);

        let model = self.solver.model()?;
        let good = self
            .good
            .iter()
            .zip(0..)
            .filter(|(good, _)| good.is_some_and(|good| model[good.index()] == good));
        Some(good.map(|(_, class)| class).collect())
    }

    fn refutation(self) -> Refutation {
        let needed = shrink::needed(&self.clauses, self.variables);
        let origins = needed.iter().map(|&clause| &self.origins[clause]);

        let mut refutation = Refutation::default();
        let mut groups: IndexMap<ClassId, Group, FxBuildHasher> = IndexMap::default();
        for origin in origins.clone() {
            refutation.examples.extend(origin.example);
            for &pair in &origin.wanted {
                match self.classes.of(pair) {
                    class if self.classes.loops(class) => refutation.loops.push(pair),
                    class => groups.entry(class).or_default().pairs.push(pair),
                }
            }
            for &pair in &origin.unwanted {
                let group = groups.entry(self.classes.of(pair)).or_default();
                group.pairs.push(pair);
                group.united = true;
            }
        }
        // A cycle through a class that nothing wants is satisfied, and so no part of the argument.
        let cycles = origins.filter(|origin| !origin.cycle.is_empty());
        refutation.cycles = cycles
            .filter_map(|origin| {
                origin
                    .cycle
                    .iter()
                    .map(|class| groups.get_index_of(class))
                    .collect()
            })
            .collect();
        refutation.groups = groups
            .into_values()
            .map(|group| Group {
                pairs: sorted(group.pairs),
                ..group
            })
            .collect();
        refutation.loops = sorted(refutation.loops);
        refutation.examples = sorted(refutation.examples);
        refutation
    }
}
