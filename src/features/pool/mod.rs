//! The feature generator: it enumerates a grammar by complexity, and of all the expressions that
//! agree on the sampled pairs of states it keeps the first.

mod candidates;
mod distinct;
mod filters;
mod sample;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::batch::Pairs;
use super::dag::{Dag, Node, NodeId};
use super::expr::{Expr, Op, Sort};
use super::formula::Builder;
use super::grammar::{Filter, Grammar, Production, Set};
use crate::support::{InputError, Limit, Limits, Pace};
use crate::task::{SymbolKind, Vocabulary};
use candidates::{Member, Members, Stock};
use distinct::Distinct;
pub(crate) use filters::{Census, Grounds};
use sample::Sample;

/// Features sorted by complexity, the Boolean ones first at each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    pub dag: Dag,
    pub features: Vec<NodeId>,
    pub complexities: Vec<u32>,
    /// Whether a higher limit on the complexity would add nothing.
    pub is_whole: bool,
    /// The concepts that passed `one-object` because no witness spoke against them.
    assumed: FxHashSet<NodeId>,
}

impl Grammar {
    /// Fails unless the domain has every name that the listed features use.
    pub(crate) fn check(&self, vocabulary: &Vocabulary) -> Result<(), InputError> {
        if let Some(error) = self.error_for(vocabulary) {
            return Err(error);
        }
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
        grounds: &Grounds,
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
                further_goals: further_goals(grammar, vocabulary, pairs),
                dag: Dag::default(),
                sets,
                traits: Vec::new(),
                distinct: Default::default(),
                limits,
            },
            sample: Sample::new(pairs, grounds.witnesses(), vocabulary, limits),
            census: Sample::without_kinds(&grounds.census, limits),
            before_static: grammar.upstream_of(Filter::Static),
            before_chained: grammar.upstream_of(Filter::Chained),
            denotations: IndexSet::default(),
            assumed: FxHashSet::default(),
        };
        for complexity in 1..max_complexity {
            generator.grow(complexity)?;
        }
        generator.features(&wide_counters(grammar, vocabulary, pairs))
    }

    /// The pool of just these features, whose names the vocabulary must have.
    pub fn of(features: &[Expr], vocabulary: &Vocabulary) -> Self {
        let mut dag = Dag::default();
        let bind = |expr| {
            dag.bind(expr, vocabulary)
                .expect("it is over this vocabulary")
        };
        Self {
            features: features.iter().map(bind).collect(),
            complexities: features.iter().map(Expr::complexity).collect(),
            dag,
            ..Self::default()
        }
    }

    /// Counts that must be 1 in all states for `features` to be surely in the grammar.
    pub fn assumptions(
        &self,
        features: impl Iterator<Item = usize>,
        vocabulary: &Vocabulary,
    ) -> Vec<Expr> {
        let mut assumed = IndexSet::<NodeId>::new();
        for feature in features {
            let mut open = vec![self.features[feature]];
            while let Some(id) = open.pop() {
                assumed.extend(self.assumed.get(&id));
                open.extend(self.dag.node(id).operands());
            }
        }
        let count = |id| Expr::new(Op::Count, vec![self.dag.expr(id, vocabulary)]);
        assumed.into_iter().map(count).collect()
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

/// The highest complexity of a set with the goal counter, if the grammar has one.
fn goal_counter_room(grammar: &Grammar) -> Option<u32> {
    let counts = |set: &&Set| {
        set.productions
            .iter()
            .any(|own| matches!(own, Production::Apply(Op::Goals, _)))
    };
    grammar
        .sets
        .iter()
        .filter(counts)
        .map(|set| set.max_complexity)
        .max()
}

/// The goal versions that have an atom in some state's problem.
fn used_goals(vocabulary: &Vocabulary, pairs: &Pairs) -> impl Iterator<Item = u32> {
    (0..vocabulary.symbols.len() as u32).filter(|&symbol| {
        matches!(vocabulary.symbol(symbol).kind, SymbolKind::Goal(..))
            && pairs
                .batches
                .iter()
                .any(|batch| batch.states.has_atoms(symbol))
    })
}

/// Like the goal counter, negated goals and options go beyond DLPlan, so they come with it.
fn further_goals(grammar: &Grammar, vocabulary: &Vocabulary, pairs: &Pairs) -> Vec<u32> {
    let is_allowed = goal_counter_room(grammar).is_some();
    let used = used_goals(vocabulary, pairs);
    used.filter(|&symbol| is_allowed && vocabulary.is_further_goal(symbol))
        .collect()
}

/// Description logic cannot count the unmet goals of a predicate with three or more places. A
/// grammar with the goal counter gets a formula for each, which goes before its look-alikes.
fn wide_counters(grammar: &Grammar, vocabulary: &Vocabulary, pairs: &Pairs) -> Vec<Expr> {
    let wide = used_goals(vocabulary, pairs).filter(|&own| vocabulary.symbol(own).arity > 2);
    let counters = wide.map(|goal| Builder::new(vocabulary).goal_counter(goal));
    let most = goal_counter_room(grammar);
    counters
        .filter(|counter| Some(counter.complexity()) <= most)
        .collect()
}

struct Generator<'a> {
    grammar: &'a Grammar,
    max_complexity: u32,
    stock: Stock<'a>,
    sample: Sample<'a>,
    census: Sample<'a>,
    /// For each set, whether it is upstream of these filters.
    before_static: Vec<bool>,
    before_chained: Vec<bool>,
    /// The hash of each distinct denotation.
    denotations: IndexSet<u64, FxBuildHasher>,
    assumed: FxHashSet<NodeId>,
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
        for (index, set) in wanted.clone() {
            let prunes = !self.before_static[index] && !self.before_chained[index];
            for production in &set.productions {
                let start = nodes.len();
                self.stock.candidates(
                    production,
                    complexity,
                    prunes,
                    &mut nodes,
                    &mut |_, _| Ok(()),
                )?;
                ranges.push(start..nodes.len());
            }
        }
        let denotations = self.identify(&nodes)?;
        let mut ranges = ranges.into_iter();
        for (index, set) in wanted {
            let mut members = Vec::new();
            for (production, range) in set.productions.iter().zip(&mut ranges) {
                if let Production::Include(other) = *production {
                    let Stock { dag, sets, .. } = &self.stock;
                    let included = sets[other].at(complexity).iter();
                    let (nodes, denotations): (Vec<_>, Vec<_>) = included
                        .map(|member| (dag.node(member.id), member.denotation))
                        .unzip();
                    self.admit(index, &nodes, &denotations, complexity, &mut members)?;
                } else {
                    let (nodes, denotations) = (&nodes[range.clone()], &denotations[range]);
                    self.admit(index, nodes, denotations, complexity, &mut members)?;
                }
            }
            let levels = &mut self.stock.sets[index].levels;
            levels.resize(complexity as usize, Vec::new());
            levels.push(members);
        }
        Ok(())
    }

    /// Appends to `members` the nodes that pass the set's filters, and that no earlier member can
    /// stand for.
    fn admit(
        &mut self,
        set: usize,
        nodes: &[Node],
        denotations: &[u32],
        complexity: u32,
        members: &mut Vec<Member>,
    ) -> Result<(), Limit> {
        let filters = &self.grammar.sets[set].filters;
        let Stock {
            vocabulary,
            dag,
            sets,
            traits,
            limits,
            ..
        } = &mut self.stock;
        let census = match self.before_chained[set] {
            true => self.census.chains(dag, nodes)?,
            false => Vec::new(),
        };
        let pace = Pace::new(limits);
        for (place, (&node, &denotation)) in nodes.iter().zip(denotations).enumerate() {
            pace.step()?;
            let [hash, chains] = census.get(place).copied().unwrap_or_default();
            let is_static = self.before_static[set] && dag.would_be_static(&node, vocabulary);
            let passes = |filter: &Filter| match filter {
                Filter::Static => is_static,
                Filter::OneObject => !traits[denotation as usize].not_one,
                Filter::Chained => chains > 0,
            };
            let key = hash ^ (u64::from(denotation) << 1 | u64::from(is_static));
            if filters.iter().all(passes) && sets[set].seen.insert(key) {
                let id = dag.insert(node, vocabulary);
                self.assumed
                    .extend(filters.contains(&Filter::OneObject).then_some(id));
                members.push(Member {
                    id,
                    denotation,
                    complexity,
                });
            }
        }
        Ok(())
    }

    /// The index of each node's denotation.
    fn identify(&mut self, nodes: &[Node]) -> Result<Vec<u32>, Limit> {
        let mut new = Vec::new();
        self.sample.check_sizes(&self.stock.dag, nodes)?;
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

    fn features(mut self, counters: &[Expr]) -> Result<Pool, Limit> {
        let (vocabulary, limits) = (self.stock.vocabulary, self.stock.limits);
        let (mut nodes, mut distinct) = (Vec::new(), Distinct::default());
        let levels = (1..=self.max_complexity)
            .flat_map(|own| [(own, Sort::Boolean), (own, Sort::Numerical)]);
        for (complexity, sort) in levels {
            let listed = self.grammar.listed.iter().map(|expr| expr.get_ref());
            for expr in listed.chain(counters) {
                if (expr.complexity(), expr.op.sort()) == (complexity, sort) {
                    let id = self.stock.dag.bind(expr, vocabulary);
                    nodes.push(self.stock.dag.node(id.expect("the grammar was checked")));
                }
            }
            let mut relieve = |dag: &mut Dag, nodes: &mut Vec<Node>| {
                distinct.complexities.resize(nodes.len(), complexity);
                distinct.take(nodes, (dag, vocabulary), &mut self.sample, limits)
            };
            let sets = (self.grammar.sets.iter())
                .filter(|set| set.sort == Sort::Numerical && set.max_complexity >= complexity);
            for production in sets.flat_map(|set| &set.productions) {
                if production.op().is_some_and(|op| op.sort() == sort) {
                    (self.stock).candidates(
                        production,
                        complexity,
                        true,
                        &mut nodes,
                        &mut relieve,
                    )?;
                }
            }
            distinct.complexities.resize(nodes.len(), complexity);
        }
        let graph = (&mut self.stock.dag, vocabulary);
        distinct.take(&mut nodes, graph, &mut self.sample, limits)?;
        Ok(Pool {
            is_whole: self.is_whole(),
            dag: self.stock.dag,
            assumed: self.assumed,
            ..distinct.pool
        })
    }
}
