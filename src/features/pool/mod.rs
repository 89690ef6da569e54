//! The feature generator: it enumerates a grammar by complexity, and of all the expressions that
//! agree on the sampled pairs of states it keeps the first.

mod candidates;
mod sample;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::batch::Pairs;
use super::dag::{Dag, Node, NodeId};
use super::expr::Sort;
use super::grammar::{Filter, Grammar, Production};
use crate::support::{InputError, Limit, Limits};
use crate::task::Vocabulary;
use candidates::{Member, Members, Stock};
use sample::Sample;

/// A level with more candidates than this would take gigabytes.
const MAX_CANDIDATES: usize = 20_000_000;

/// Features sorted by complexity, the Boolean ones first at each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    pub dag: Dag,
    pub features: Vec<NodeId>,
    pub complexities: Vec<u32>,
    /// Whether a higher limit on the complexity would add nothing.
    pub is_whole: bool,
}

impl Grammar {
    /// Fails unless the domain has every name that the listed features use.
    pub(crate) fn check(&self, vocabulary: &Vocabulary) -> Result<(), InputError> {
        for expr in &self.listed {
            Dag::default()
                .bind(expr.get_ref(), vocabulary)
                .map_err(|unbound| {
                    let error = self.source.error(expr.span(), unbound.cause);
                    error.suggest(
                        &unbound.name,
                        vocabulary
                            .symbols
                            .keys()
                            .map(String::as_str)
                            .filter(|&name| name != unbound.name),
                    )
                })?;
        }
        Ok(())
    }

    /// No feature of the grammar is more complex than this.
    pub(crate) fn max_complexity(&self) -> u32 {
        let generated = self
            .sets
            .iter()
            .filter(|set| set.sort == Sort::Numerical)
            .map(|set| set.max_complexity);
        generated
            .chain(self.listed.iter().map(|expr| expr.get_ref().complexity()))
            .max()
            .unwrap_or(0)
    }
}

impl Pool {
    /// The features of a [checked](Grammar::check) grammar up to `max_complexity`.
    ///
    /// Each feature left out has the signatures of one that is in, and is no cheaper.
    pub fn generate(
        grammar: &Grammar,
        vocabulary: &Vocabulary,
        pairs: &Pairs,
        max_complexity: u32,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let sets = grammar
            .sets
            .iter()
            .map(|_| Members {
                levels: vec![Vec::new()],
                ..Members::default()
            })
            .collect();
        let mut generator = Generator {
            grammar,
            max_complexity,
            stock: Stock {
                vocabulary,
                dag: Dag::default(),
                sets,
                traits: Vec::new(),
                distinct: Default::default(),
            },
            sample: Sample::new(pairs, vocabulary, limits),
            denotations: IndexSet::default(),
        };
        for complexity in 1..max_complexity {
            generator.grow(complexity)?;
        }
        generator.features()
    }

    pub fn len(&self) -> usize {
        self.features.len()
    }

    pub fn nodes(&self) -> Vec<Node> {
        self.features.iter().map(|&id| self.dag.node(id)).collect()
    }

    pub fn is_boolean(&self, feature: usize) -> bool {
        self.dag.node(self.features[feature]).op.sort() == Sort::Boolean
    }
}

struct Generator<'a> {
    grammar: &'a Grammar,
    max_complexity: u32,
    stock: Stock<'a>,
    sample: Sample<'a>,
    /// The hash of each distinct denotation.
    denotations: IndexSet<u64, FxBuildHasher>,
}

impl Generator<'_> {
    /// For each set, the largest complexity at which a member can be part of a wanted feature,
    /// given that all levels below `complexity` are done.
    fn demand(&self, complexity: u32) -> Vec<u32> {
        let sets = &self.grammar.sets;
        let least = |set: usize| {
            let found = self.stock.sets[set]
                .levels
                .iter()
                .position(|level| !level.is_empty());
            found.map_or(
                if complexity > sets[set].max_complexity {
                    u32::MAX / 4
                } else {
                    complexity
                },
                |level| level as u32,
            )
        };
        let wanted = sets.iter().map(|set| {
            if set.sort == Sort::Numerical {
                set.max_complexity.min(self.max_complexity)
            } else {
                0
            }
        });
        let mut demand: Vec<u32> = wanted.collect();
        loop {
            let before = demand.clone();
            for (set, &limit) in sets.iter().zip(&before) {
                let mut ask = |set: usize, up_to: u32| {
                    demand[set] = demand[set].max(up_to.min(sets[set].max_complexity))
                };
                for production in &set.productions {
                    match production {
                        Production::Include(other) => ask(*other, limit),
                        Production::Apply(op, operands) => {
                            let all: u32 = op.complexity()
                                + operands.iter().map(|&set| least(set)).sum::<u32>();
                            operands
                                .iter()
                                .for_each(|&set| ask(set, limit.saturating_sub(all - least(set))));
                        }
                        Production::WithGoal(..) => {}
                    }
                }
            }
            if demand == before {
                return demand;
            }
        }
    }

    /// Adds the concepts and roles of one complexity.
    fn grow(&mut self, complexity: u32) -> Result<(), Limit> {
        let demand = self.demand(complexity);
        let sets = self.grammar.sets.iter().enumerate();
        let wanted =
            sets.filter(|(index, set)| set.sort != Sort::Numerical && demand[*index] >= complexity);
        let (mut nodes, mut ranges) = (Vec::new(), Vec::new());
        for production in wanted.clone().flat_map(|(_, set)| &set.productions) {
            let start = nodes.len();
            self.stock.candidates(production, complexity, &mut nodes);
            ranges.push(start..nodes.len());
            if nodes.len() > MAX_CANDIDATES {
                return Err(Limit::Memory);
            }
        }
        let denotations = self.identify(&nodes)?;
        let Stock {
            vocabulary,
            dag,
            sets,
            traits,
            ..
        } = &mut self.stock;
        let mut ranges = ranges.into_iter();
        for (index, set) in wanted {
            let (mut members, mut seen) = (Vec::new(), std::mem::take(&mut sets[index].seen));
            for (production, range) in set.productions.iter().zip(&mut ranges) {
                let included = match production {
                    Production::Include(other) => sets[*other].at(complexity),
                    _ => &[],
                };
                let made = range.map(|i| (None, i, denotations[i]));
                for (id, i, denotation) in included
                    .iter()
                    .map(|member| (Some(member.id), 0, member.denotation))
                    .chain(made)
                {
                    if seen.contains(&denotation.into()) {
                        continue;
                    }
                    let id = id.unwrap_or_else(|| dag.insert(nodes[i], vocabulary));
                    let passes = |filter: &Filter| match filter {
                        Filter::Static => dag.is_static(id),
                        Filter::OneObject => !traits[denotation as usize].not_one,
                        Filter::Chained => traits[denotation as usize].chained,
                    };
                    if set.filters.iter().all(passes) {
                        seen.insert(denotation.into());
                        members.push(Member {
                            id,
                            denotation,
                            complexity,
                        });
                    }
                }
            }
            sets[index].seen = seen;
            sets[index].levels.resize(complexity as usize, Vec::new());
            sets[index].levels.push(members);
        }
        Ok(())
    }

    /// The index of each node's denotation.
    fn identify(&mut self, nodes: &[Node]) -> Result<Vec<u32>, Limit> {
        let mut new = Vec::new();
        let hashes = self.sample.denotations(&self.stock.dag, nodes)?;
        let indices = nodes.iter().zip(hashes).map(|(&node, [hash])| {
            let (index, is_new) = self.denotations.insert_full(hash);
            new.extend(is_new.then_some(node));
            index as u32
        });
        let indices = indices.collect();
        self.stock
            .traits
            .extend(self.sample.traits(&self.stock.dag, &new)?);
        Ok(indices)
    }

    fn is_whole(&self) -> bool {
        let Grammar { sets, listed, .. } = self.grammar;
        let stays_empty = |&set: &usize| {
            let members = &self.stock.sets[set];
            members.seen.is_empty() && members.levels.len() > sets[set].max_complexity as usize
        };
        let beyond = sets
            .iter()
            .filter(|set| set.sort == Sort::Numerical && set.max_complexity > self.max_complexity);
        let barren = |production: &Production| matches!(production, Production::Apply(_, operands) if operands.iter().any(stays_empty));
        beyond.flat_map(|set| &set.productions).all(barren)
            && listed
                .iter()
                .all(|expr| expr.get_ref().complexity() <= self.max_complexity)
    }

    fn features(mut self) -> Result<Pool, Limit> {
        let vocabulary = self.stock.vocabulary;
        let mut pool = Pool {
            is_whole: self.is_whole(),
            ..Pool::default()
        };
        let mut seen = FxHashSet::default();
        let mut booleans = FxHashSet::default();
        let (mut nodes, mut complexities) = (Vec::new(), Vec::new());
        for complexity in 1..=self.max_complexity {
            let start = nodes.len();
            for expr in self
                .grammar
                .listed
                .iter()
                .filter(|expr| expr.get_ref().complexity() == complexity)
            {
                let id = self
                    .stock
                    .dag
                    .bind(expr.get_ref(), vocabulary)
                    .expect("the grammar was checked");
                nodes.push(self.stock.dag.node(id));
            }
            let sets = self
                .grammar
                .sets
                .iter()
                .filter(|set| set.sort == Sort::Numerical && set.max_complexity >= complexity);
            for production in sets.flat_map(|set| &set.productions) {
                self.stock.candidates(production, complexity, &mut nodes);
                if nodes.len() > MAX_CANDIDATES {
                    return Err(Limit::Memory);
                }
            }
            nodes[start..].sort_by_key(|node| node.op.sort());
            complexities.resize(nodes.len(), complexity);
        }
        let hashes = self.sample.signatures(&self.stock.dag, &nodes)?;
        for ((node, complexity), [own, negated]) in nodes.into_iter().zip(complexities).zip(hashes)
        {
            // A Boolean feature or its negation can do all that a count with its signatures can,
            // but not the other way round: a count that falls may stay positive.
            let is_new =
                !booleans.contains(&own) && (node.op.sort() == Sort::Boolean || seen.insert(own));
            if node.op.sort() == Sort::Boolean {
                booleans.extend([own, negated]);
            }
            if is_new {
                pool.features.push(self.stock.dag.insert(node, vocabulary));
                pool.complexities.push(complexity);
            }
        }
        pool.dag = self.stock.dag;
        Ok(pool)
    }
}
