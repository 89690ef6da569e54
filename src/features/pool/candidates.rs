//! The expressions that a production makes at one complexity.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sample::Traits;
use crate::features::dag::{Dag, Node, NodeId};
use crate::features::expr::{Op, Sort};
use crate::features::grammar::Production;
use crate::support::{Limit, Limits};
use crate::task::{SymbolKind, Vocabulary};

/// A level with more candidates than this would take gigabytes.
pub(super) const MAX_CANDIDATES: usize = 20_000_000;

/// From this many candidates on, the caller is asked to take some. They are a few megabytes, and
/// enough for the tables that they share to pay.
const PART: usize = 1 << 18;

/// May take candidates out of a long list.
pub(super) type Relieve<'a> = dyn FnMut(&mut Dag, &mut Vec<Node>) -> Result<(), Limit> + 'a;

/// The limits are polled after this many candidates.
const POLLED_EVERY: usize = 1 << 14;

/// A concept or role of a set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub id: NodeId,
    /// The index of its denotation.
    pub denotation: u32,
    pub complexity: u32,
}

/// Members by complexity. No earlier one can stand for a later one.
#[derive(Default)]
pub(super) struct Members {
    pub levels: Vec<Vec<Member>>,
    pub seen: FxHashSet<u64>,
}

impl Members {
    pub fn at(&self, complexity: u32) -> &[Member] {
        self.levels
            .get(complexity as usize)
            .map_or(&[], Vec::as_slice)
    }
}

/// All that has been generated so far.
pub(super) struct Stock<'a> {
    pub vocabulary: &'a Vocabulary,
    /// The goal versions beyond `p_g` that primitives range over.
    pub further_goals: Vec<u32>,
    pub dag: Dag,
    pub sets: Vec<Members>,
    /// By denotation.
    pub traits: Vec<Traits>,
    /// For a set and some kinds: the members that differ from all earlier ones within those kinds.
    pub distinct: FxHashMap<(usize, u16), Members>,
    pub limits: &'a Limits,
}

impl Stock<'_> {
    /// Appends what `production` makes at this complexity, and if it `prunes`, less what must equal
    /// an earlier node on the sample.
    pub fn candidates(
        &mut self,
        production: &Production,
        complexity: u32,
        prunes: bool,
        out: &mut Vec<Node>,
        relieve: &mut Relieve,
    ) -> Result<(), Limit> {
        match *production {
            Production::Include(_) => {}
            Production::Apply(op, ref sets) => match complexity.checked_sub(op.complexity()) {
                Some(0) if sets.is_empty() => {
                    out.extend(leaves(op, self.vocabulary, &self.further_goals))
                }
                Some(rest) if !sets.is_empty() => {
                    self.combine((op, sets), rest, prunes, &mut Vec::new(), out, relieve)?
                }
                _ => {}
            },
            Production::WithGoal(op, goal_first) if complexity == op.complexity() + 2 => {
                let vocabulary = self.vocabulary;
                for sorts in op.signatures() {
                    let primitive = if sorts[0] == Sort::Concept {
                        Op::ConceptPrimitive
                    } else {
                        Op::RolePrimitive
                    };
                    for goal in leaves(primitive, vocabulary, &self.further_goals) {
                        let SymbolKind::Goal(symbol, _) = vocabulary.symbol(goal.symbol).kind
                        else {
                            continue;
                        };
                        let plain = Node { symbol, ..goal };
                        let operands = if goal_first {
                            [goal, plain]
                        } else {
                            [plain, goal]
                        };
                        out.push(Node::new(
                            op,
                            &operands.map(|node| self.dag.insert(node, vocabulary)),
                        ));
                    }
                }
            }
            Production::WithGoal(..) => {}
        }
        Ok(())
    }

    /// Chooses the remaining operands, whose complexities add up to `rest`.
    fn combine(
        &mut self,
        (op, sets): (Op, &[usize]),
        rest: u32,
        prunes: bool,
        chosen: &mut Vec<Member>,
        out: &mut Vec<Node>,
        relieve: &mut Relieve,
    ) -> Result<(), Limit> {
        let set = sets[chosen.len()];
        if chosen.len() + 1 < sets.len() {
            for complexity in 1..rest {
                for i in 0..self.sets[set].at(complexity).len() {
                    chosen.push(self.sets[set].at(complexity)[i]);
                    self.combine((op, sets), rest - complexity, prunes, chosen, out, relieve)?;
                    chosen.pop();
                }
            }
            return Ok(());
        }
        let mut node = Node::new(
            op,
            &chosen.iter().map(|member| member.id).collect::<Vec<_>>(),
        );
        let commutes = matches!(
            op,
            Op::ConceptAnd | Op::ConceptOr | Op::Equal | Op::RoleAnd | Op::RoleOr
        ) && sets[0] == set;
        if commutes && chosen[0].complexity > rest {
            return Ok(());
        }
        let members = match self.relevant_kinds(op, chosen).filter(|_| prunes) {
            Some(kinds) => self.distinct_within(set, kinds, rest),
            None => self.sets[set].at(rest),
        };
        let before = out.len();
        for member in members {
            node.operands[chosen.len()] = member.id;
            out.push(node);
            if op == Op::Projection {
                out.push(Node {
                    positions: [1, 0],
                    ..node
                });
            }
        }
        if out.len() > MAX_CANDIDATES {
            return Err(Limit::Candidates(MAX_CANDIDATES));
        }
        if out.len() / POLLED_EVERY != before / POLLED_EVERY {
            self.limits.check()?;
        }
        if out.len() >= PART {
            relieve(&mut self.dag, out)?;
        }
        Ok(())
    }

    /// The only kinds of objects on which the last operand, a concept, can make a difference.
    fn relevant_kinds(&self, op: Op, chosen: &[Member]) -> Option<u16> {
        let traits = |i: usize| &self.traits[chosen[i].denotation as usize];
        match op {
            Op::ConceptAnd | Op::ConceptDiff | Op::Exists | Op::Forall | Op::Restrict => {
                Some(traits(0).kinds)
            }
            Op::ConceptDistance if traits(0).kinds & traits(1).start_kinds == 0 => {
                Some(traits(0).kinds)
            }
            Op::ConceptDistance => Some(traits(0).kinds | traits(1).kinds),
            _ => None,
        }
    }

    fn distinct_within(&mut self, set: usize, kinds: u16, complexity: u32) -> &[Member] {
        let Members { levels, seen } = self.distinct.entry((set, kinds)).or_default();
        while levels.len() <= complexity as usize {
            let members = self.sets[set].at(levels.len() as u32).iter().copied();
            levels.push(
                members
                    .filter(|member| {
                        seen.insert(self.traits[member.denotation as usize].within(kinds))
                    })
                    .collect(),
            );
        }
        &levels[complexity as usize]
    }
}

/// Every use of a constructor that takes no operands. Of two ways to name a thing, the one that
/// reads best comes first: a type or a unary predicate before a column of a relation.
fn leaves(op: Op, vocabulary: &Vocabulary, further_goals: &[u32]) -> Vec<Node> {
    let mut symbols: Vec<_> = vocabulary.symbols.values().zip(0..).collect();
    symbols.retain(|(_, id)| !vocabulary.is_further_goal(*id) || further_goals.contains(id));
    symbols.sort_by_key(|(symbol, _)| (symbol.kind != SymbolKind::Type, symbol.arity));
    let leaf = |symbol, positions| Node {
        symbol,
        positions,
        ..Node::new(op, &[])
    };
    let symbols = symbols
        .into_iter()
        .map(|(symbol, id)| (id, symbol.arity.min(u8::MAX.into()) as u8));
    match op {
        Op::ConceptPrimitive => symbols
            .flat_map(|(id, arity)| (0..arity).map(move |i| leaf(id, [i, 0])))
            .collect(),
        Op::RolePrimitive => symbols
            .flat_map(|(id, arity)| {
                (0..arity).flat_map(move |j| (0..j).map(move |i| leaf(id, [i, j])))
            })
            .collect(),
        Op::Nullary => symbols
            .filter(|&(_, arity)| arity == 0)
            .map(|(id, _)| leaf(id, [0, 0]))
            .collect(),
        Op::OneOf => (0..vocabulary.constants.len() as u32)
            .map(|constant| leaf(constant, [0, 0]))
            .collect(),
        _ => vec![leaf(0, [0, 0])],
    }
}
