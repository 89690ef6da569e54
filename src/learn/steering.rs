//! The constants that steer the strategies, each with the reason for its value.
//!
//! None of them bears on what `minimal` and `none` prove.

use super::work::SECOND;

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

/// The search for hitting sets pauses after this many nodes, so that limits are heeded.
pub const NODES_PER_PAUSE: u64 = 256;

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
/// enough to finish on small pools, which takes a few checks of all problems.
pub const TIE_WORK: u64 = 2 * SECOND;

/// With a sketch that fails only where there may be no plan, this much work is the last. The proof
/// could not end by itself.
pub const DOUBTFUL_WORK: u64 = 60 * SECOND;

/// The search that mends a given sketch tries so many sets of rules from each start, which takes
/// about as long as a check.
pub const REPAIR_NODES: usize = 2_000;

// Runs on large problems

/// A problem is run under the natural order of successors and two shuffled ones. A sketch that
/// needs luck seldom has it three times on every problem.
pub const ORDERS: u64 = 3;

/// A run gives up after generating this many states, which takes about a second.
pub const RUN_STATES: u64 = 2_000_000;

/// A run that is one of many gets a quarter of that.
pub const SHORT_RUN_STATES: u64 = RUN_STATES / 4;

/// After so many problems on which a sketch is too slow, the larger ones would be no better.
pub const UNTRIED_PROBLEMS: usize = 3;

/// Every feature is evaluated on every pair. A stuck run with more pairs than this, or with states
/// of more bytes in one subproblem, would slow all later rounds more than it teaches.
pub const EXAMPLE_PAIRS: usize = 20_000;
pub const EXAMPLE_BYTES: usize = 64 << 20;

/// Showing that a state is solvable only makes an example stronger, so it gets a twentieth of a run.
pub const SIW_STATES: u64 = RUN_STATES / 20;

/// That may fail this often, and as often again for each success. With dead ends it mostly fails.
pub const SIW_CREDIT: usize = 6;

// Plans

/// A plan for one goal is short, and BFWS that needs more states than this is lost. So many goals
/// may fail before a state counts as one with no way on.
pub const PLAN_STATES: u64 = 30_000;
pub const GOALS_TRIED: usize = 2;

/// A plan for one goal makes a few trips, and the search for each may see every static atom.
pub const MAP_CROSSINGS: u64 = 8;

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

/// A hint has at most this many subgoals, and IW(1) generates at most this many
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

// Ranked lists

/// A guard can double the rules below it, so a list has few.
pub const MAX_GUARDS: usize = 2;

/// A goal can have this many stages. It leaves room for goal counters below `sketch::MAX_FEATURES`.
pub const PLAN_RANKS: usize = 12;

/// Between two runs the list gets so many moves, and a move ends after so many insertions in vain.
/// Fitting then takes about as long as running.
pub const FIT_MOVES: usize = 30;
pub const MISSES: usize = 3;

/// A run in a round gets so many states. A sketch that needs more for a training problem is too slow
/// for a large one.
pub const ROUND_STATES: u64 = RUN_STATES / 10;

/// A round ends when so many runs have stuck, or this many states after the first did. Several
/// failures at once tell a feature from an accident.
pub const STUCK_RUNS: usize = 3;
pub const EXTRA_STATES: u64 = 50_000;

/// After so many rounds without progress the weights are reset, and after so many resets the
/// search begins anew with other plans.
pub const IDLE_ROUNDS: usize = 25;
pub const FRESH_STARTS: usize = 3;

/// The strategy ends after so many searches, or when so many have found a sketch to choose from.
pub const PLAN_SEARCHES: usize = 6;
pub const PLAN_SUCCESSES: usize = 3;

// The judge

/// The user's own problems get so many runs, under several orders if they are few.
pub const OWN_RUNS: usize = 60;

/// So many ordinary problems are made for the panel, and so many for each audit: a sketch that
/// sticks once in thirty is then found out.
pub const PANEL_PROBLEMS: usize = 36;
pub const AUDIT_PROBLEMS: usize = 60;

/// A law that holds by chance is mended with a few counterexamples. If they keep coming, it is a true
/// law, and each one more would only lengthen the sketch.
pub const DOUBTFUL_PROBLEMS: usize = 8;

/// The largest has four times the objects of the largest example, within these bounds. Below them
/// a wide search hides a missing rule, and above them a run takes too long to make hundreds.
pub const MADE_SIZES: std::ops::RangeInclusive<usize> = 64..=96;

/// Where drawing is dear, the larger problems are left out after this much.
pub const DRAWING_WORK: u64 = 3 * SECOND;

/// The effort of the stress that the best sketch must survive: about a second and a half.
pub const STRESS_EFFORT: u32 = 12;

/// A run may generate this many states, and more on a large problem. It leaves SIW_R room for its
/// narrow search, and lets some dozens of sketches be tried in a few seconds.
pub const TRIAL_STATES: u64 = 100_000;

/// After so many runs that were cut short, larger problems count as failed without a run.
pub const GIVEN_UP: usize = 5;

/// So many runs are made at once. It is fixed, so that the threads make no difference.
pub const PARALLEL_RUNS: usize = 4;
