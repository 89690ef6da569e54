//! How the seekers share the machine with the proof: on threads of their own where there are
//! several, and else by turns.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::halt::Halt;
use super::incumbent::Incumbent;
use super::seekers::Seeker;
use super::steering::{HEAD_START, REST_WITH_SKETCH};

/// Seekers that get equal time.
pub struct Rota<'a> {
    incumbent: &'a Incumbent,
    /// Each with the time that it has had.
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

    /// Gives a turn to the seeker that has had least, and says how long it took.
    fn take_turn(&mut self) -> Result<Duration, Halt> {
        let start = Instant::now();
        if let Some((seeker, spent)) = self.seekers.iter_mut().min_by_key(|(_, spent)| *spent) {
            seeker.take_turn()?;
            *spent += start.elapsed();
        }
        Ok(start.elapsed())
    }

    /// How long the seekers leave the machine to the proof after a turn.
    fn rest(&self, turn: Duration) -> Duration {
        turn * if self.incumbent.has_sketch() {
            REST_WITH_SKETCH
        } else {
            0
        }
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
        /// Dropping it wakes them.
        _alarm: mpsc::Sender<()>,
        halted: mpsc::Receiver<Halt>,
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
    let ((_alarm, alarm), (halt, halted)) = (mpsc::channel(), mpsc::channel());
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            let mut rest = HEAD_START;
            while alarm.recv_timeout(rest) == Err(RecvTimeoutError::Timeout) {
                match rota.take_turn() {
                    Ok(turn) => rest = rota.rest(turn),
                    // Nobody listens once the proof is over.
                    Err(why) => return drop(halt.send(why)),
                }
            }
        });
        let place = Place::Beside { _alarm, halted };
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

    /// With no proof to wait for: lets them work for a moment. False if they are gone.
    pub fn work_alone(&mut self) -> Result<bool, Halt> {
        match &mut self.place {
            Place::Here(rota, _) => rota.take_turn().map(|_| true),
            Place::Beside { halted, .. } => match halted.recv_timeout(Duration::from_millis(20)) {
                Ok(halt) => Err(halt),
                Err(error) => Ok(error == RecvTimeoutError::Timeout),
            },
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
