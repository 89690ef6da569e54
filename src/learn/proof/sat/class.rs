//! Classes: the pairs that a set of features Φ cannot tell apart, and the cycles among them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::features::batch::PairId;
use crate::learn::examples::{FeatureId, Matrix};
use crate::sketch::Termination;
use crate::support::Limit;

/// The most features that a class can speak of.
const MAX_FEATURES: usize = 64;

/// The signatures of a pair, with a bit for each feature of Φ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Class {
    pub positive: u64,
    pub rises: u64,
    pub falls: u64,
}

pub type ClassId = u32;

/// The classes of the pairs under one Φ, found as they are asked for.
pub struct Classes<'a> {
    matrix: &'a Matrix,
    features: &'a [FeatureId],
    boolean: u64,
    termination: Termination,
    known: IndexSet<Class, FxBuildHasher>,
    /// For each word of pairs: where its classes start in `of_pair`.
    starts: Vec<Option<u32>>,
    of_pair: Vec<ClassId>,
}

impl<'a> Classes<'a> {
    pub fn new(
        matrix: &'a Matrix,
        features: &'a [FeatureId],
        termination: Termination,
    ) -> Result<Self, Limit> {
        if features.len() > MAX_FEATURES {
            return Err(Limit::Features(MAX_FEATURES));
        }
        let boolean = features
            .iter()
            .enumerate()
            .map(|(i, &feature)| u64::from(matrix.is_boolean(feature)) << i)
            .sum();
        Ok(Self {
            matrix,
            features,
            boolean,
            termination,
            known: IndexSet::default(),
            starts: Vec::new(),
            of_pair: Vec::new(),
        })
    }

    pub fn len(&self) -> usize {
        self.known.len()
    }

    pub fn get(&self, class: ClassId) -> Class {
        self.known[class as usize]
    }

    pub fn boolean(&self) -> Vec<bool> {
        (0..self.features.len())
            .map(|i| self.boolean >> i & 1 == 1)
            .collect()
    }

    #[inline]
    pub fn of(&mut self, pair: PairId) -> ClassId {
        let word = pair as usize / 64;
        let start = match self.starts.get(word) {
            Some(&Some(start)) => start,
            _ => self.classify(word),
        };
        self.of_pair[(start + pair % 64) as usize]
    }

    fn classify(&mut self, word: usize) -> u32 {
        let start = self.of_pair.len();
        self.of_pair.resize(start + 64, 0);
        self.starts.resize(self.starts.len().max(word + 1), None);
        self.starts[word] = Some(start as u32);
        let columns: smallvec::SmallVec<[_; 8]> = self
            .features
            .iter()
            .map(|&feature| self.matrix.column(word, feature))
            .collect();
        let mut rest = u64::MAX;
        while rest != 0 {
            let lane = rest.trailing_zeros();
            let (mut parts, mut alike) = ([0; 3], rest);
            for (i, column) in columns.iter().enumerate() {
                for (part, lanes) in parts.iter_mut().zip(column) {
                    let bit = lanes >> lane & 1;
                    *part |= bit << i;
                    alike &= lanes ^ bit.wrapping_sub(1);
                }
            }
            let [positive, rises, falls] = parts;
            let class = self
                .known
                .insert_full(Class {
                    positive,
                    rises,
                    falls,
                })
                .0 as ClassId;
            rest &= !alike;
            while alike != 0 {
                self.of_pair[start + alike.trailing_zeros() as usize] = class;
                alike &= alike - 1;
            }
        }
        start as u32
    }

    /// Whether, in the policy graph (Def. 23), an edge of `first` can end where `second` starts.
    fn leads_to(&self, first: ClassId, second: ClassId) -> bool {
        let (first, second) = (self.get(first), self.get(second));
        let after = (first.positive | first.rises) & !first.falls;
        (after ^ second.positive) & !(first.falls & !self.boolean) == 0
    }

    /// The numerical features that rank a cycle through all these classes (Def. 24).
    fn ranking(&self, classes: &[ClassId]) -> u64 {
        let (rises, falls) = classes
            .iter()
            .map(|&class| self.get(class))
            .fold((0, 0), |all, class| {
                (all.0 | class.rises, all.1 | class.falls)
            });
        let ranking = if self.termination == Termination::Bounded {
            rises ^ falls
        } else {
            falls & !rises
        };
        ranking & !self.boolean
    }

    /// Whether the class alone makes a cycle, so that it can never be good.
    pub fn loops(&self, class: ClassId) -> bool {
        self.leads_to(class, class) && self.ranking(&[class]) == 0
    }

    /// Closed walks that no feature ranks, each over a minimal set of the `good` classes, which
    /// must not loop. Empty if the classes terminate.
    pub fn cycles(&self, good: &[ClassId]) -> Vec<Vec<ClassId>> {
        let pairs = good
            .iter()
            .enumerate()
            .flat_map(|(i, &a)| good[..i].iter().map(move |&b| [a, b]));
        let short = pairs.filter(|&[a, b]| {
            self.leads_to(a, b) && self.leads_to(b, a) && self.ranking(&[a, b]) == 0
        });
        let short: Vec<_> = short.map(Vec::from).collect();
        if !short.is_empty() {
            return short;
        }
        let Some(mut left) = self.sieve(good.to_vec()) else {
            return Vec::new();
        };
        for class in left.clone() {
            let without: Vec<_> = left
                .iter()
                .copied()
                .filter(|&other| other != class)
                .collect();
            if without.len() < left.len() {
                left = self.sieve(without).unwrap_or(left);
            }
        }
        vec![self.tour(&left)]
    }

    /// Sieve over the graph whose nodes are the classes, which takes no time exponential in |Φ|.
    /// Returns a strongly connected set that no feature ranks.
    fn sieve(&self, classes: Vec<ClassId>) -> Option<Vec<ClassId>> {
        let mut open = vec![classes];
        while let Some(mut classes) = open.pop() {
            if classes.len() < 2 {
                continue;
            }
            // Moves to the front the classes that the first one reaches along `edge`.
            let gather = |classes: &mut [ClassId], edge: &dyn Fn(ClassId, ClassId) -> bool| {
                let (mut next, mut reached) = (0, 1);
                while next < reached {
                    let unreached = reached..classes.len();
                    for i in unreached {
                        if edge(classes[next], classes[i]) {
                            classes.swap(reached, i);
                            reached += 1;
                        }
                    }
                    next += 1;
                }
                reached
            };
            let ahead = gather(&mut classes, &|a, b| self.leads_to(a, b));
            let component = gather(&mut classes[..ahead], &|a, b| self.leads_to(b, a));
            open.push(classes.split_off(ahead));
            open.push(classes.split_off(component));
            let ranking = self.ranking(&classes);
            if ranking == 0 && component > 1 {
                return Some(classes);
            }
            classes.retain(|&class| (self.get(class).falls | self.get(class).rises) & ranking == 0);
            open.push(classes);
        }
        None
    }

    /// A closed walk through all of a strongly connected set: on to the nearest class not yet seen.
    fn tour(&self, classes: &[ClassId]) -> Vec<ClassId> {
        let mut walk = vec![classes[0]];
        loop {
            let complete = classes.iter().all(|class| walk.contains(class));
            let mut paths = std::collections::VecDeque::from([vec![walk[walk.len() - 1]]]);
            let mut seen = Vec::new();
            let path = loop {
                let path = paths.pop_front().expect("the set is strongly connected");
                let last = path[path.len() - 1];
                if path.len() > 1
                    && if complete {
                        last == walk[0]
                    } else {
                        !walk.contains(&last)
                    }
                {
                    break path;
                }
                for &next in classes {
                    if !seen.contains(&next) && self.leads_to(last, next) {
                        seen.push(next);
                        paths.push_back([&path[..], &[next]].concat());
                    }
                }
            };
            walk.extend(&path[1..]);
            if complete {
                walk.pop();
                return walk;
            }
        }
    }
}
