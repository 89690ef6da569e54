//! The memory that the process holds, counted as it is allocated.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, AtomicPtr, Ordering};
use std::time::Duration;

/// A thread adds its own count to the total once that has moved by this much. So the total is off
/// by less than this for each thread, and threads rarely write to shared memory.
const BATCH: isize = 64 << 10;

/// Above the ceiling a thread gains this much in a millisecond: a few megabytes in the seconds that
/// a program has to answer, and enough for it to write that answer.
const BYTES_PER_PAUSE: isize = 2 << 10;
const PAUSE: Duration = Duration::from_millis(1);

/// How often a thread asks again for a block, and for how many of those times the refusal counts:
/// longer than any watchdog waits.
const RETRY: Duration = Duration::from_millis(100);
const COUNTED_RETRIES: u32 = 30;
/// Address space that is held back for writing the answer after a refusal.
const SPARE: Layout = Layout::new::<[u8; 8 << 20]>();

static SPARE_BLOCK: AtomicPtr<u8> = AtomicPtr::new(std::ptr::null_mut());
/// The threads that have just been refused a block.
static REFUSED: AtomicIsize = AtomicIsize::new(0);
static TOTAL: AtomicIsize = AtomicIsize::new(0);
static CEILING: AtomicIsize = AtomicIsize::new(isize::MAX);

thread_local! {
    // It has no destructor and needs no allocation, so an allocator may use it.
    static PENDING: Cell<isize> = const { Cell::new(0) };
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
}

/// The system's allocator with a count of the bytes in use, which
/// [`Limits::with_process_memory`](super::Limits::with_process_memory) needs.
///
/// The library does not install it. A program that wants its memory held does:
///
/// ```
/// use learn_sketch::support::{CountingAllocator, Limit, Limits};
///
/// #[global_allocator]
/// static ALLOCATOR: CountingAllocator = CountingAllocator;
///
/// let limits = Limits::default().with_process_memory(8 << 20);
/// drop(std::hint::black_box(vec![1_u8; 16 << 20]));
/// assert_eq!(limits.check(), Ok(()));
/// let table = std::hint::black_box(vec![1_u8; 16 << 20]);
/// assert_eq!(limits.check(), Err(Limit::Memory));
/// drop(table);
/// assert_eq!(limits.check(), Err(Limit::Memory));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct CountingAllocator;

impl CountingAllocator {
    /// The bytes that the process holds, to within 64 KiB a thread; 0 unless this is installed.
    pub fn bytes() -> usize {
        TOTAL.load(Ordering::Relaxed).max(0) as usize
    }

    /// Slows each thread that allocates beyond `ceiling` to about 2 MB a second, or with `None`
    /// stops doing so.
    ///
    /// Code that polls no limit then cannot run away with the memory, and no allocation fails. This
    /// is for a program that watches its limits from another thread, and ends soon after one.
    pub fn brake_above(ceiling: Option<usize>) {
        let ceiling = ceiling.and_then(|bytes| isize::try_from(bytes).ok());
        CEILING.store(ceiling.unwrap_or(isize::MAX), Ordering::Relaxed);
    }

    /// Lets this thread wait for a block that the system refuses, where it would abort the process.
    /// Some other thread must watch [`is_refused`](Self::is_refused).
    pub(super) fn wait_if_refused() {
        IS_WATCHED.set(true);
    }

    pub(super) fn is_refused() -> bool {
        REFUSED.load(Ordering::Relaxed) > 0
    }

    /// Prepares for a limit on the address space.
    pub(super) fn fit_address_space(limit: usize) {
        // glibc reserves 64 MB for each thread that allocates, unless they share these arenas.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: it only sets a parameter of the allocator.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, (limit >> 30).clamp(1, 1024) as i32);
        }
        if limit > 8 * SPARE.size() {
            // SAFETY: the layout is not empty.
            replace_spare(unsafe { System.alloc(SPARE) });
        }
    }
}

fn replace_spare(block: *mut u8) {
    let old = SPARE_BLOCK.swap(block, Ordering::AcqRel);
    if !old.is_null() {
        // SAFETY: it came from `System` with this layout, and the swap gave it to this thread alone.
        unsafe { System.dealloc(old, SPARE) };
    }
}

/// While a thread waits here every memory limit is reached, so the others give back what they hold.
#[cold]
fn ask_again(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    replace_spare(std::ptr::null_mut());
    if !IS_WATCHED.get() {
        return allocate();
    }
    let retry = |_| {
        std::thread::sleep(RETRY);
        Some(allocate()).filter(|block| !block.is_null())
    };
    REFUSED.fetch_add(1, Ordering::Relaxed);
    let block = (0..COUNTED_RETRIES).find_map(retry);
    REFUSED.fetch_sub(1, Ordering::Relaxed);
    (block.or_else(|| (0..u32::MAX).find_map(retry))).unwrap_or(std::ptr::null_mut())
}

/// What a block takes with its header, as the common allocators lay it out.
#[inline]
fn footprint(size: usize) -> isize {
    // A layout's size is at most `isize::MAX`, and the cap keeps sums of a few from overflowing.
    (((size + 23) & !15).clamp(32, 1 << (isize::BITS - 4))) as isize
}

#[inline]
fn count(bytes: isize) {
    let pending = PENDING.get() + bytes;
    if pending.abs() < BATCH {
        PENDING.set(pending);
    } else {
        publish(pending);
    }
}

#[cold]
fn publish(bytes: isize) {
    PENDING.set(0);
    TOTAL.fetch_add(bytes, Ordering::Relaxed);
    for _ in 0..bytes / BYTES_PER_PAUSE {
        if TOTAL.load(Ordering::Relaxed) <= CEILING.load(Ordering::Relaxed) {
            break;
        }
        std::thread::sleep(PAUSE);
    }
}

/// Counts `bytes` before the system is asked, so that a block that is far too large meets the brake
/// and not a refusal.
#[inline]
fn counted(bytes: isize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    count(bytes);
    let block = allocate();
    if !block.is_null() {
        return block;
    }
    count(-bytes);
    let block = ask_again(allocate);
    if !block.is_null() {
        count(bytes);
    }
    block
}

// SAFETY: every call goes on to `System` with the same arguments. Counting neither allocates nor
// unwinds.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        counted(footprint(layout.size()), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        counted(footprint(layout.size()), || unsafe {
            System.alloc_zeroed(layout)
        })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let growth = footprint(size) - footprint(layout.size());
        // SAFETY: as above, and `block` came from `System`.
        counted(growth, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) };
        count(-footprint(layout.size()));
    }
}
