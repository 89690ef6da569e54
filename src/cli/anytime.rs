//! Runs the learner so that the best sketch is always on disk and a stop never takes long.
//!
//! The SAT solver cannot be interrupted. So the learner has a thread of its own, and if it does not
//! heed a limit soon, the answer is put together from what it has reported so far.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::traces::TrainingSet;
use super::{Context, Error, progress};
use crate::learn::{Event, Evidence, Options, Outcome, Phase, Status, Width};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit};

/// How long the learner has to stop by itself.
const GRACE: Duration = Duration::from_millis(1200);
const POLL: Duration = Duration::from_millis(50);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

enum News {
    Progress(Standing),
    Sketch(Sketch),
    Done(Box<Result<Outcome, InputError>>),
}

#[derive(Clone, Copy)]
struct Standing {
    phase: Phase,
    width: usize,
    lower_bound: u32,
    examples: usize,
    cores: usize,
}

/// Learns, and gives each better sketch to `keep`.
pub(super) fn learn(
    set: &Arc<TrainingSet>,
    options: &Options,
    context: &Context,
    mut keep: impl FnMut(&Sketch),
) -> Result<Outcome, Error> {
    let (start, spinner) = (Instant::now(), progress::spinner(context, "starting"));
    let (news, learner) = spawn(Arc::clone(set), options.clone())?;
    let width = match options.max_width {
        Width::Exactly(width) => width,
        Width::Auto => 0,
    };
    let mut so_far = Outcome::without_sketch(width, &Evidence::default());
    let mut stopped: Option<(Limit, Instant)> = None;
    loop {
        match news.recv_timeout(POLL) {
            Ok(News::Done(outcome)) => return Ok((*outcome)?),
            Ok(News::Sketch(sketch)) => {
                keep(&sketch);
                if let Some(width) = sketch.width().filter(|&width| width != so_far.width) {
                    so_far = Outcome::without_sketch(width, &Evidence::default());
                }
                so_far.status = Status::Found;
                so_far.cost = Some(cost(&sketch));
                so_far.sketch = Some(sketch);
            }
            Ok(News::Progress(standing)) => {
                standing.record(&mut so_far, start);
                if !spinner.is_hidden() {
                    spinner.set_message(standing.line(so_far.cost));
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                let panic = learner
                    .join()
                    .expect_err("it sends its outcome before it ends");
                std::panic::resume_unwind(panic);
            }
        }
        let limit = options.limits.check().err();
        stopped = stopped.or(limit.map(|limit| (limit, Instant::now())));
        if let Some((limit, _)) = stopped.filter(|(_, since)| since.elapsed() > GRACE) {
            so_far.limit = Some(limit);
            return Ok(so_far);
        }
    }
}

fn spawn(
    set: Arc<TrainingSet>,
    options: Options,
) -> Result<(mpsc::Receiver<News>, std::thread::JoinHandle<()>), Error> {
    let (sender, receiver) = mpsc::channel();
    let work = move || {
        // Nobody listens once the run has been given up.
        let send = |news| drop(sender.send(news));
        let outcome = crate::learn::learn(&set.training(), &options, &mut |event| match event {
            Event::Sketch(sketch) => send(News::Sketch(sketch.clone())),
            Event::Progress {
                phase,
                width,
                lower_bound,
                examples,
                cores,
            } => {
                send(News::Progress(Standing {
                    phase,
                    width,
                    lower_bound,
                    examples,
                    cores,
                }));
            }
        });
        send(News::Done(Box::new(outcome)));
    };
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work);
    let thread = thread.map_err(|error| Error::usage(format!("cannot start a thread: {error}")))?;
    Ok((receiver, thread))
}

fn cost(sketch: &Sketch) -> u32 {
    let exprs = sketch
        .features()
        .iter()
        .filter_map(|feature| feature.expr());
    exprs.map(|expr| expr.complexity() + 1).sum()
}

impl Standing {
    fn record(self, outcome: &mut Outcome, start: Instant) {
        if outcome.width != self.width {
            // A bound for another width says nothing about the sketch in hand.
            if outcome.sketch.is_some() {
                return;
            }
            outcome.history.clear();
        }
        if outcome
            .history
            .last()
            .is_none_or(|&(_, bound)| bound != self.lower_bound)
        {
            outcome
                .history
                .push((start.elapsed().as_secs_f64(), self.lower_bound));
        }
        (outcome.width, outcome.lower_bound) = (self.width, self.lower_bound);
        (outcome.examples, outcome.cores) = (self.examples, self.cores);
    }

    fn line(self, best: Option<u32>) -> String {
        let Self {
            phase,
            width,
            lower_bound,
            examples,
            cores,
        } = self;
        let best = best.map_or(String::new(), |cost| format!(", best {cost}"));
        format!(
            "{phase}: width {width}, cost ≥ {lower_bound}{best}, {examples} examples, {cores} cores"
        )
    }
}
