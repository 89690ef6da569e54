//! The constants that steer the learner, each with the reason for its value.
//!
//! None of them bears on what `minimal` and `none` prove. *Work* is counted in about the time of one
//! core, so that what is done when does not depend on the clock.

use std::time::Duration;

// Training problems

/// Enumeration also gives up when the states have this many atoms on average. Problems that can be
/// enumerated have far fewer, and it makes giving up on a huge one cheap.
pub const ATOMS_PER_STATE: usize = 100;

/// In smaller spaces, checking every state is quicker than finding the symmetric ones.
pub const SYMMETRY_PAYS: usize = 300;

/// The first pool is generated on one batch of about 256 states: so many enumerated problems and
/// half as many others, so many walks in each, of so many steps. Examples refine it later.
pub const SAMPLE_PROBLEMS: usize = 6;
pub const SAMPLE_WALKS: usize = 3;
pub const WALK_STEPS: usize = 7;

/// A listing has no examples to refine it, so it takes eight times the sample.
pub const LISTING_WALKS: usize = 8 * SAMPLE_WALKS;

/// A step of a walk is drawn from this many successors at most, as a state can have millions.
pub const MAX_DRAWN: usize = 10_000;

// The proof

/// Checking a sketch takes about as long as this many cores, and a stretch of the search for
/// hitting sets, of so many nodes, as long as this many.
pub const CHECK_WORK: u64 = 100;
pub const NODES_PER_PAUSE: u64 = 256;
pub const PAUSE_WORK: u64 = 2;

/// The search branches on the smallest of this many unhit cores. Cores are sorted by how much they
/// prune, so later ones seldom win.
pub const COMPARED_CORES: usize = 12;

/// From this many cores on, sets are refuted in parallel. Before that, one core often rules out
/// the next few sets, and the work would be wasted. The batch is fixed, so that the answer does not
/// depend on the number of threads.
pub const PARALLEL_FROM: usize = 500;
pub const PARALLEL_SETS: usize = 8;

/// About what a feature takes in the generator, with the candidates that it stands for.
pub const BYTES_PER_FEATURE: usize = 2048;

/// The preference for rules that accept the last step may add half of the work so far, and this:
/// enough to finish on small pools, where it takes a fraction of a second.
pub const TIE_WORK: u64 = 2_000;

/// With a sketch that fails only where there may be no plan, this much work is the last. The proof
/// could not end by itself, and this is about a minute.
pub const DOUBTFUL_WORK: u64 = 200_000;

// Greedy sets

/// Most proofs end within this much work, and should not pay for greedy sets.
pub const GREEDY_HEAD_START: u64 = 6_000;

/// After a greedy turn the search by cost gets this many times its work, so it is at most an
/// eighth slower.
pub const GREEDY_SHARE: u64 = 8;

/// A greedy set with more features fits by chance, and one that the solver needs more rounds for
/// costs more than its core is worth.
pub const GREEDY_FEATURES: usize = 6;
pub const GREEDY_ROUNDS: usize = 150;

/// A greedy choice looks at this many times 64 cores, so that its time does not grow with them.
pub const SAMPLED_BLOCKS: usize = 8;

// The fewest rules

/// The solver cannot be interrupted, and its time explodes beyond these sizes. Larger rule sets stay
/// as generalisation left them.
pub const FEWEST_RULES: usize = 8;
pub const FEWEST_FEATURES: usize = 6;

/// Fewer rules are a nicety, so the search ends after refusing this many sets for their cycles, or
/// after this many have failed the checks.
pub const FEWEST_CYCLES: usize = 300;
pub const SIMPLIFY_ROUNDS: usize = 12;

// Runs on large problems

/// A problem is run under the natural order of successors and two shuffled ones. A sketch that
/// needs luck seldom has it three times on every problem.
pub const ORDERS: u64 = 3;

/// A run gives up after generating this many states, which takes about a second.
pub const RUN_STATES: u64 = 2_000_000;

/// Every feature is evaluated on every pair. A stuck run with more pairs than this, or with states
/// of more bytes in one subproblem, would slow all later rounds more than it teaches.
pub const EXAMPLE_PAIRS: usize = 20_000;
pub const EXAMPLE_BYTES: usize = 64 << 20;

/// Showing that a state is solvable only makes an example stronger, so it gets a twentieth of a run.
pub const SIW_STATES: u64 = RUN_STATES / 20;

/// That may fail this often, and as often again for each success. With dead ends it mostly fails.
pub const SIW_CREDIT: usize = 6;

// The schedule

/// The proof has this long to itself. Most end sooner, and then pay nothing for the seekers.
pub const HEAD_START: Duration = Duration::from_millis(500);

/// Once there is a sketch, the seekers rest this many times as long as they work: a cheaper one
/// matters less than the proof.
pub const REST_WITH_SKETCH: u32 = 3;

/// While seekers of two widths want a core each and have no safe sketch, the proof rests this many
/// times as long as it works. It seldom succeeds where they are in such trouble.
pub const REST_IN_NEED: u32 = 3;

/// Without a time limit, `Width::Auto` waits this long at a width, as a person at a terminal would.
pub const AUTO_PATIENCE: Duration = Duration::from_secs(30);

/// A proof at width 0 that takes longer finds many features, and those fit by chance.
pub const ZERO_PATIENCE: Duration = Duration::from_secs(5);

// Ranked lists

/// Longer lists fit the examples by chance and say little.
pub const MAX_RANKS: usize = 10;

/// A guard can double the rules below it. So a list has few, and each weighs like a cheap feature.
pub const MAX_GUARDS: usize = 2;
pub const GUARD_PENALTY: u32 = 3;

/// An insertion looks at this many words of the cheapest features, and as many others at random,
/// so that its time does not grow with the pool.
pub const INSERTION_WORDS: usize = 48;

/// The complexity of the first pool. It is the least that has `n_goals`.
pub const LIST_COMPLEXITY: u32 = 6;

/// A turn has this many moves, which keeps it to milliseconds. After so many turns in vain the
/// weights have stopped telling examples apart, and the search starts afresh.
pub const LIST_MOVES: usize = 10;
pub const LIST_PATIENCE: usize = 30;

/// The pool grows no further past this size, of which an insertion sees only a tenth.
pub const LIST_POOL: usize = 60_000;

/// With tables of this size the seeker starts again, which leaves most of the default memory limit
/// to the proof.
pub const LIST_BYTES: usize = 1 << 30;

// Plans

/// A plan for one goal is short, and BFWS that needs more states than this is lost. So many goals
/// may fail before a state counts as one with no way on.
pub const PLAN_STATES: u64 = 30_000;
pub const GOALS_TRIED: usize = 2;

/// A whole plan shows that a state is solvable. Bisection asks for several, so each gets a tenth
/// of a second or so.
pub const WHOLE_STATES: u64 = 100_000;

/// After this many goals, one after another, the next ones show nothing new.
pub const CHAIN_GOALS: usize = 40;

// Features from plans

/// A path ties an atom to a goal through at most this many atoms: enough for two changes of vehicle.
pub const MAX_PATH: usize = 6;

/// Nobody reads a more complex feature.
pub const PLAN_COMPLEXITY: u32 = 24;

/// So many queries are drawn for an achieved atom. A short plan has some hundred in all, and the
/// likely ones then come up in most plans.
pub const QUERIES_PER_ATOM: usize = 64;

/// Of a long plan, so many goals are regressed, each through so many stages. That is as much as a
/// few short plans give.
pub const GOALS_PER_TRACE: usize = 4;
pub const STAGES_PER_GOAL: usize = 16;

// Hints

/// The first plans come from so many problems, and are so many in all: enough for each usual stage
/// of a goal to come up twice.
pub const FIRST_PROBLEMS: usize = 8;
pub const FIRST_TRACES: usize = 64;

/// Of a whole plan, so many steps are looked at: enough for the next few goals.
pub const TRACE_STEPS: usize = 60;

/// One long plan should not outweigh the others.
pub const HINTS_PER_TRACE: usize = 16;

/// A hint has at most this many subgoals of each width, and IW(1) generates at most this many
/// states to find them. Both only bound the time on unusual problems.
pub const MAX_SUBGOALS: usize = 12;
pub const TREE_STATES: u64 = 200_000;

/// Where a run sticks, plans for so many goals are made, since the sketch may have one in hand.
pub const PLANS_WHEN_STUCK: usize = 3;

/// Weights and prices have one unit. A feature of usual complexity must meet about four hints to
/// pay for itself, as plans have detours that no sketch should follow. A hint where a run stuck
/// pays for one alone, and doubles each time that a run sticks there again.
pub const HINT_WEIGHT: u32 = 8;
pub const FEATURE_PRICE: u32 = 2 * HINT_WEIGHT;
pub const STUCK_WEIGHT: u32 = 3 * FEATURE_PRICE;
pub const MAX_WEIGHT: u32 = STUCK_WEIGHT << 8;
pub const GUARD_PRICE: u32 = FEATURE_PRICE / 2;

/// Each hint also has so many states that IW finds but the plan has no use for, and each that a
/// list accepts has this weight. A feature that moves with any action pays for that.
pub const ASIDES: usize = 4;
pub const ASIDE_WEIGHT: u32 = 1;

/// A constructor of a feature from plans has this price.
pub const PLAN_PRICE: u32 = 2;

/// A counter of the goals of one predicate is what a reader expects, and is needed to see the goal.
pub const COUNTER_PRICE: u32 = HINT_WEIGHT;

/// Detours grow in number with the hints, so prices go up by their first value after each so many.
pub const HINTS_PER_PRICE: usize = 800;

/// So many enumerated features up to this complexity join the pool. No plan speaks for them, and
/// they fit by chance, so a constructor of theirs has this price.
pub const CHEAP_FEATURES: usize = 1_500;
pub const CHEAP_COMPLEXITY: u32 = 5;
pub const CHEAP_PRICE: u32 = 5;

// The seeker that learns from plans

/// A goal can have this many stages. It leaves room for goal counters below `sketch::MAX_FEATURES`.
pub const PLAN_RANKS: usize = 12;

/// Between two runs the list gets so many moves, and a move ends after so many insertions in vain.
/// Fitting then takes about as long as running.
pub const FIT_MOVES: usize = 30;
pub const MISSES: usize = 3;

/// A run in a round gets so many states. A sketch that needs more for a training problem is too slow
/// for a large one.
pub const ROUND_STATES: u64 = RUN_STATES / 10;

/// A list that nearly works is tried at the next width after so many rounds. Where a sound list is
/// easy to find it is there by then, and the trial takes seconds.
pub const RESERVE_ROUNDS: usize = 10;

/// With no sketch after so many rounds the hints may mislead, and the measures of the goal are
/// tried without them. That takes about as long as a few rounds.
pub const UNHINTED_ROUND: usize = 2 * RESERVE_ROUNDS;

/// A round ends when so many runs have stuck, or this many states after the first did. Several
/// failures at once tell a feature from an accident.
pub const STUCK_RUNS: usize = 3;
pub const EXTRA_STATES: u64 = 50_000;

/// After so many rounds without progress the weights are reset, and after so many resets the
/// search begins anew with other plans.
pub const IDLE_ROUNDS: usize = 25;
pub const FRESH_STARTS: usize = 3;

/// A list that solves every problem gets so many rounds to pass harder runs too.
pub const DRILL_ROUNDS: usize = 25;

/// The seeker ends after so many searches, or when so many have found a sketch to choose from.
pub const PLAN_SEARCHES: usize = 6;
pub const PLAN_SUCCESSES: usize = 3;

/// It gets this many times the time of the other seeker, which seldom succeeds on large problems.
/// At width 2 it gets twice that, as it starts later and its runs take longer.
pub const PLAN_SHARE: u32 = 8;

/// The SAT encoding looks for fewer features and rules in a list of at most so many, for about
/// this much work. The rules over more are too many to generalise.
pub const DISTIL_FEATURES: usize = 8;
pub const DISTIL_WORK: u64 = 12 * CHECK_WORK;

/// It gets this much for the measures of the goal alone. Each check gives one example, and a sketch
/// of a few such features follows from some tens.
pub const GOAL_FEATURES_WORK: u64 = 40 * CHECK_WORK;

// The exam

/// A run in the exam gets a quarter of the usual states, and all of them together as many as four runs.
pub const EXAM_RUN_STATES: u64 = RUN_STATES / 4;
pub const EXAM_STATES: u64 = 4 * RUN_STATES;

/// The exam has about this many runs from initial states, and half as many from the ends of walks
/// of this many steps: long enough to leave several things half done.
pub const EXAM_RUNS: usize = 120;
pub const EXAM_WALK: usize = 20;
