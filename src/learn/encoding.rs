//! The SAT encoding: is there a choice of good classes under Φ that meets every example and
//! terminates? Examples and cycles enter the formula only once a model violates them.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use varisat::{ExtendFormula, Lit, Solver};

use super::class::{ClassId, Classes};
use super::example::{Demand, Examples, Goals, sorted};
use super::proof::{Group, Proof};
use super::refutation::{self, is_satisfiable};
use crate::features::batch::PairId;
use crate::support::{Limit, Limits};

/// The answer for one Φ.
pub(super) enum Answer {
    /// These classes, and no others, can be good.
    Good(Vec<ClassId>),
    Impossible(Proof),
    /// The rounds that were granted did not suffice.
    Undecided,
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

pub(super) fn solve(
    classes: &mut Classes,
    examples: &Examples,
    goals: Goals,
    max_rounds: usize,
    limits: &Limits,
) -> Result<Answer, Limit> {
    for (index, (pairs, _)) in examples.separations.iter().enumerate() {
        if classes.of(pairs[0]) == classes.of(pairs[1]) {
            let groups = vec![Group {
                pairs: pairs.to_vec(),
                united: true,
            }];
            return Ok(Answer::Impossible(Proof {
                groups,
                separation: Some(index),
                ..Proof::default()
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
    for _ in 0..max_rounds {
        limits.check()?;
        let cycles = encoding.classes.cycles(&good);
        if cycles.is_empty() {
            let mut is_good = vec![false; encoding.classes.len()];
            good.iter()
                .for_each(|&class| is_good[class as usize] = true);
            let mut violated = |demand: &Demand| {
                !demand.holds(|pair| is_good.get(encoding.classes.of(pair) as usize) == Some(&true))
            };
            match examples.binding(goals).find(|(_, demand)| violated(demand)) {
                Some((index, demand)) => encoding.add_demand(index, demand),
                None => return Ok(Answer::Good(good)),
            }
        }
        cycles.into_iter().for_each(|cycle| encoding.forbid(cycle));
        match encoding.model() {
            Some(model) => good = model,
            None => return Ok(Answer::Impossible(encoding.proof())),
        }
    }
    Ok(Answer::Undecided)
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

    fn add_demand(&mut self, example: usize, demand: &Demand) {
        let origin = || Origin {
            example: Some(example),
            ..Origin::default()
        };
        // One of `served` is true only if an option of the layers so far is good.
        let (mut served, mut wanted): (Vec<Lit>, Vec<PairId>) = (Vec::new(), Vec::new());
        // Classes whose being good already implies `served`.
        let mut settled: Vec<ClassId> = Vec::new();
        let guard = |this: &mut Self,
                     pairs: &[PairId],
                     served: &mut Vec<Lit>,
                     wanted: &mut Vec<PairId>,
                     settled: &mut Vec<ClassId>| {
            for &pair in pairs {
                let class = this.classes.of(pair);
                if this.classes.loops(class) || settled.contains(&class) {
                    continue;
                }
                settled.push(class);
                if !wanted.is_empty() || served.len() > 1 {
                    let so_far = this.variable();
                    this.add(
                        served.drain(..).chain([!so_far]),
                        Origin {
                            wanted: std::mem::take(wanted),
                            ..origin()
                        },
                    );
                    served.push(so_far);
                }
                let good = this.good(class);
                this.add(
                    served.iter().copied().chain([!good]),
                    Origin {
                        unwanted: vec![pair],
                        ..origin()
                    },
                );
            }
        };
        for layer in &demand.layers {
            guard(self, &layer.dead, &mut served, &mut wanted, &mut settled);
            if layer.options.iter().any(Vec::is_empty) {
                return;
            }
            // Options over several classes, each class with the pairs that stand for it.
            let mut joint: IndexMap<SmallVec<[ClassId; 4]>, Vec<Vec<PairId>>, FxBuildHasher> =
                IndexMap::default();
            for option in &layer.options {
                let mut members: SmallVec<[(ClassId, PairId); 4]> = option
                    .iter()
                    .map(|&pair| (self.classes.of(pair), pair))
                    .collect();
                if let Some(&(_, pair)) = members
                    .iter()
                    .find(|&&(class, _)| self.classes.loops(class))
                {
                    wanted.push(pair);
                    continue;
                }
                members.sort_unstable();
                members.dedup_by_key(|member| member.0);
                if let [(class, pair)] = members[..] {
                    wanted.push(pair);
                    let good = self.good(class);
                    served.extend((!served.contains(&good)).then_some(good));
                    settled.extend((!settled.contains(&class)).then_some(class));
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
                served.push(all);
                for (class, wanted) in classes.into_iter().zip(pairs) {
                    let good = self.good(class);
                    self.add([!all, good], Origin { wanted, ..origin() });
                }
            }
            guard(self, &layer.others, &mut served, &mut wanted, &mut settled);
        }
        for &pair in &demand.premises {
            let class = self.classes.of(pair);
            served.push(!self.good(class));
        }
        self.add(
            served,
            Origin {
                wanted,
                unwanted: demand.premises.clone(),
                ..origin()
            },
        );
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

    fn proof(self) -> Proof {
        let needed = refutation::needed(&self.clauses, self.variables);
        let origins = needed.iter().map(|&clause| &self.origins[clause]);

        let mut proof = Proof::default();
        let mut groups: IndexMap<ClassId, Group, FxBuildHasher> = IndexMap::default();
        for origin in origins.clone() {
            proof.examples.extend(origin.example);
            for &pair in &origin.wanted {
                match self.classes.of(pair) {
                    class if self.classes.loops(class) => proof.loops.push(pair),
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
        proof.cycles = cycles
            .filter_map(|origin| {
                origin
                    .cycle
                    .iter()
                    .map(|class| groups.get_index_of(class))
                    .collect()
            })
            .collect();
        proof.groups = groups
            .into_values()
            .map(|group| Group {
                pairs: sorted(group.pairs),
                ..group
            })
            .collect();
        proof.loops = sorted(proof.loops);
        proof.examples = sorted(proof.examples);
        proof
    }
}
