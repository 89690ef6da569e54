//! How the seekers share the machine with the proof: on threads of their own where there are
//! several, and else by turns.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::halt::Halt;
use super::incumbent::Incumbent;
use super::seekers::{Seeker, Turn};
use super::steering::{HEAD_START, REST_WITH_SKETCH};

/// How long a thread waits for the other before it looks at the limits again.
const POLL: Duration = Duration::from_millis(20);

/// Seekers that each get their share of the time.
pub struct Rota<'a> {
    incumbent: &'a Incumbent,
    /// Each with the time that it has had, over its share.
    seekers: Vec<(Box<dyn Seeker + 'a>, Duration)>,
}

impl<'a> Rota<'a> {
    pub fn new(seekers: Vec<Box<dyn Seeker + 'a>>, incumbent: &'a Incumbent) -> Self {
        let seekers = seekers.into_iter().map(|own| (own, Duration::ZERO));
        Self {
            incumbent,
            seekers: seekers.collect(),
        }
    }

    /// Gives a turn to the seeker that is furthest behind, and says how long it took.
    fn take_turn(&mut self) -> Result<Duration, Halt> {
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
            break;
        }
        Ok(start.elapsed())
    }

    /// Whether a seeker that ends by itself has not yet.
    fn is_busy(&self) -> bool {
        self.seekers.iter().any(|(seeker, _)| seeker.ends())
    }

    /// How long the seekers leave the machine to the proof after a turn.
    fn rest(&self, turn: Duration) -> Duration {
        let is_idle = self.incumbent.has_sketch() && !self.is_busy();
        turn * if is_idle { REST_WITH_SKETCH } else { 0 }
    }
}

/// The seekers, as the thread of the proof sees them.
pub struct Seekers<'a> {
    place: Place<'a>,
    /// Their limits heed this.
    stop: Arc<AtomicBool>,
}

enum Place<'a> {
    /// They take turns on this thread, the next one at this time.
    Here(Rota<'a>, Instant),
    Beside {
        /// A message ends their rest, and dropping it ends their work.
        alarm: mpsc::Sender<()>,
        halted: mpsc::Receiver<Halt>,
        is_busy: Arc<AtomicBool>,
    },
    Gone,
}

/// Runs `prove` with the seekers beside it, and raises `stop` to end them.
pub fn beside<'a, T>(
    mut rota: Rota<'a>,
    stop: Arc<AtomicBool>,
    prove: impl FnOnce(&mut Seekers<'a>) -> T,
) -> T {
    let threads = rayon::current_num_threads() / 2;
    // A pool of their own, so that they never wait behind the proof's parallel work.
    let pool = (threads > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
    let Some(Ok(pool)) = pool else {
        let place = Place::Here(rota, Instant::now() + HEAD_START);
        return prove(&mut Seekers { place, stop });
    };
    let ((alarm, woken), (halt, halted)) = (mpsc::channel(), mpsc::channel());
    let is_busy = Arc::new(AtomicBool::new(rota.is_busy()));
    let place = Place::Beside {
        alarm,
        halted,
        is_busy: Arc::clone(&is_busy),
    };
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            let mut rest = HEAD_START;
            while woken.recv_timeout(rest) != Err(RecvTimeoutError::Disconnected) {
                match rota.take_turn() {
                    Ok(turn) => rest = rota.rest(turn),
                    // Nobody listens once the proof is over.
                    Err(why) => return drop(halt.send(why)),
                }
                is_busy.store(rota.is_busy(), Ordering::Release);
            }
        });
        prove(&mut Seekers { place, stop })
    })
}

impl Seekers<'_> {
    /// Between two turns of the proof: gives them the turns that are due. Only a fault is passed on,
    /// as the proof meets the limits by itself.
    pub fn keep_up(&mut self) -> Result<(), Halt> {
        let halt = match &mut self.place {
            Place::Here(rota, due) => loop {
                if Instant::now() < *due {
                    break None;
                }
                match rota.take_turn() {
                    Ok(turn) => *due += 2 * turn + rota.rest(turn),
                    Err(halt) => break Some(halt),
                }
            },
            Place::Beside { halted, .. } => halted.try_recv().ok(),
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
            Place::Beside { is_busy, .. } => is_busy.load(Ordering::Acquire),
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
            Place::Beside { alarm, halted, .. } => {
                match (alarm.send(()), halted.recv_timeout(POLL)) {
                    (_, Ok(halt)) => Err(halt),
                    (awake, Err(_)) => Ok(awake.is_ok()),
                }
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
