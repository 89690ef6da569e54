//! How the seekers share the machine with the proof: on threads of their own where there are
//! several, and else by turns.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::halt::Halt;
use super::incumbent::Incumbent;
use super::seekers::{Seeker, Turn};
use super::steering::{HEAD_START, REST_IN_NEED, REST_WITH_SKETCH};
use crate::support::Limits;

/// How long a thread waits for the other before it looks at the limits again.
const POLL: Duration = Duration::from_millis(20);

/// Seekers that each get their share of the time.
struct Rota<'a> {
    incumbent: &'a Incumbent,
    /// Each with the time that it has had, over its share.
    seekers: Vec<(Box<dyn Seeker + 'a>, Duration)>,
}

impl<'a> Rota<'a> {
    fn new(seekers: Vec<Box<dyn Seeker + 'a>>, incumbent: &'a Incumbent) -> Self {
        let seekers = seekers.into_iter().map(|own| (own, Duration::ZERO));
        Self {
            incumbent,
            seekers: seekers.collect(),
        }
    }

    /// Gives a turn to the seeker that is furthest behind, and says how long it took. `None` if
    /// none has anything to do.
    fn take_turn(&mut self) -> Result<Option<Duration>, Halt> {
        let start = Instant::now();
        self.seekers.sort_by_key(|(_, spent)| *spent);
        for place in 0..self.seekers.len() {
            let (seeker, spent) = &mut self.seekers[place];
            let before = *spent;
            match seeker.take_turn()? {
                Turn::Waiting => continue,
                Turn::Worked => *spent += start.elapsed() / seeker.share(),
                Turn::Done => drop(self.seekers.remove(place)),
            }
            // Waiting saves up no time.
            self.seekers[..place]
                .iter_mut()
                .for_each(|(_, spent)| *spent = before);
            return Ok(Some(start.elapsed()));
        }
        Ok(None)
    }

    /// Whether a seeker that ends by itself has not yet.
    fn is_busy(&self) -> bool {
        self.seekers.iter().any(|(seeker, _)| seeker.ends())
    }

    /// How long the seekers leave the machine to the proof after a turn, or after none.
    fn rest(&self, turn: Option<Duration>) -> Duration {
        let is_idle = self.incumbent.has_sketch() && !self.is_busy();
        turn.map_or(POLL, |turn| {
            turn * if is_idle { REST_WITH_SKETCH } else { 0 }
        })
    }
}

/// The seekers, as the thread of the proof sees them.
pub struct Seekers<'a> {
    place: Place<'a>,
    incumbent: &'a Incumbent,
    /// Their limits heed this.
    stop: Arc<AtomicBool>,
}

enum Place<'a> {
    /// They take turns on this thread, the next one at this time.
    Here(Rota<'a>, Instant),
    Beside {
        /// For each thread. A message ends its rest, and dropping it ends its work.
        alarms: Vec<mpsc::Sender<()>>,
        halted: mpsc::Receiver<Halt>,
        /// The threads with a seeker that ends by itself and has not yet.
        busy: Arc<AtomicUsize>,
        /// When the proof's turn began.
        since: Instant,
    },
    Gone,
}

/// Runs `prove` with the seekers beside it, each team on a thread of its own, and raises `stop` to
/// end them.
pub fn beside<'a, T>(
    teams: Vec<Vec<Box<dyn Seeker + 'a>>>,
    incumbent: &'a Incumbent,
    stop: Arc<AtomicBool>,
    prove: impl FnOnce(&mut Seekers<'a>) -> T,
) -> T {
    let prove = |place| {
        prove(&mut Seekers {
            place,
            incumbent,
            stop,
        })
    };
    let half = rayon::current_num_threads() / 2;
    // Pools of their own, so that they never wait behind the proof's parallel work or each other's.
    let pool = |_| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(half)
            .build()
            .ok()
    };
    let pools = (half > 0).then(|| teams.iter().map(pool).collect::<Option<Vec<_>>>());
    let Some(pools) = pools.flatten() else {
        let rota = Rota::new(teams.into_iter().flatten().collect(), incumbent);
        return prove(Place::Here(rota, Instant::now() + HEAD_START));
    };
    let ((halt, halted), busy) = (mpsc::channel(), Arc::new(AtomicUsize::new(0)));
    std::thread::scope(|scope| {
        let mut alarms = Vec::new();
        for (team, pool) in teams.into_iter().zip(pools) {
            let (rota, (alarm, woken)) = (Rota::new(team, incumbent), mpsc::channel());
            busy.fetch_add(usize::from(rota.is_busy()), Ordering::Release);
            alarms.push(alarm);
            let (halt, busy) = (halt.clone(), Arc::clone(&busy));
            scope.spawn(move || {
                if let Err(why) = pool.install(move || work(rota, &woken, &busy)) {
                    // Nobody listens once the proof is over.
                    drop(halt.send(why));
                }
            });
        }
        let since = Instant::now();
        prove(Place::Beside {
            alarms,
            halted,
            busy,
            since,
        })
    })
}

/// Takes turns until nobody is left to wake them.
fn work(mut rota: Rota, woken: &mpsc::Receiver<()>, busy: &AtomicUsize) -> Result<(), Halt> {
    let mut rest = HEAD_START;
    while woken.recv_timeout(rest) != Err(RecvTimeoutError::Disconnected) {
        let was_busy = rota.is_busy();
        let turn = rota.take_turn()?;
        rest = rota.rest(turn);
        busy.fetch_sub(usize::from(was_busy && !rota.is_busy()), Ordering::Release);
    }
    Ok(())
}

impl Seekers<'_> {
    /// Between two turns of the proof: gives them the turns that are due. Only a fault is passed on,
    /// as the proof meets its `limits` by itself.
    pub fn keep_up(&mut self, limits: &Limits) -> Result<(), Halt> {
        let halt = match &mut self.place {
            Place::Here(rota, due) => loop {
                if Instant::now() < *due {
                    break None;
                }
                match rota.take_turn() {
                    Ok(turn) => *due += 2 * turn.unwrap_or_default() + rota.rest(turn),
                    Err(halt) => break Some(halt),
                }
            },
            Place::Beside {
                halted,
                busy,
                since,
                ..
            } => {
                let until = Instant::now() + REST_IN_NEED * since.elapsed();
                let is_crowded = || busy.load(Ordering::Acquire) >= rayon::current_num_threads();
                while Instant::now() < until
                    && is_crowded()
                    && self.incumbent.is_in_need()
                    && limits.check().is_ok()
                {
                    std::thread::sleep(POLL.min(until.saturating_duration_since(Instant::now())));
                }
                *since = Instant::now();
                halted.try_recv().ok()
            }
            Place::Gone => None,
        };
        match halt {
            Some(Halt::Limit(_)) => self.dismiss(),
            Some(fault) => return Err(fault),
            None => {}
        }
        Ok(())
    }

    /// Whether a seeker that ends by itself has not yet.
    pub fn are_busy(&self) -> bool {
        match &self.place {
            Place::Here(rota, _) => rota.is_busy(),
            Place::Beside { busy, .. } => busy.load(Ordering::Acquire) > 0,
            Place::Gone => false,
        }
    }

    /// With no proof to wait for: lets them work for a moment. False if they are gone.
    pub fn work_alone(&mut self) -> Result<bool, Halt> {
        match &mut self.place {
            Place::Here(rota, due) => rota.take_turn().map(|_| {
                *due = Instant::now();
                true
            }),
            Place::Beside { alarms, halted, .. } => {
                let are_awake = alarms.iter().all(|alarm| alarm.send(()).is_ok());
                halted.recv_timeout(POLL).map_or(Ok(are_awake), Err)
            }
            Place::Gone => Ok(false),
        }
    }

    pub fn dismiss(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.place = Place::Gone;
    }
}

impl Drop for Seekers<'_> {
    fn drop(&mut self) {
        self.dismiss();
    }
}
