//! The memory that the process holds, counted as it is allocated.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering};

/// A thread adds its own count to the total once that has moved by this much. So the total is off
/// by less than this for each thread, and threads rarely write to shared memory.
const BATCH: isize = 64 << 10;

static TOTAL: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    // It has no destructor and needs no allocation, so an allocator may use it.
    static PENDING: Cell<isize> = const { Cell::new(0) };
    static ALARM: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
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
    pub(crate) fn bytes() -> usize {
        TOTAL.load(Ordering::Relaxed).max(0) as usize
    }

    /// If the system refuses this thread a block, it raises `alarm` and stops for good, where it
    /// would abort the process. Another thread must watch the alarm, and answer in its place.
    pub(super) fn halt_if_refused(alarm: &Arc<AtomicBool>) {
        ALARM.with(|own| drop(own.set(Arc::clone(alarm))));
    }
}

#[cold]
fn halt_if_watched() {
    if let Ok(Some(alarm)) = ALARM.try_with(|own| own.get().cloned()) {
        alarm.store(true, Ordering::Relaxed);
        loop {
            std::thread::park();
        }
    }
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
        PENDING.set(0);
        TOTAL.fetch_add(pending, Ordering::Relaxed);
    }
}

#[inline]
fn counted(bytes: isize, block: *mut u8) -> *mut u8 {
    match block.is_null() {
        true => halt_if_watched(),
        false => count(bytes),
    }
    block
}

// SAFETY: every call goes on to `System` with the same arguments. Counting neither allocates nor
// unwinds.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        counted(footprint(layout.size()), unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        counted(footprint(layout.size()), unsafe {
            System.alloc_zeroed(layout)
        })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let growth = footprint(size) - footprint(layout.size());
        // SAFETY: as above, and `block` came from `System`.
        counted(growth, unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) };
        count(-footprint(layout.size()));
    }
}
