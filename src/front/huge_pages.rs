//! The system's allocator, with requests for huge pages once the work proves large.
//!
//! Many Linux systems give huge pages only on request. Without them, up to a quarter of the time to
//! load a large grammar goes to page faults. Small work asks for none, and so stays small.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The usual size of a huge page. The first block that is as large shows that the work is large.
const LARGE_BYTES: usize = 2 << 20;

/// Blocks of this size are rare enough to ask for each whether the heap has grown.
const MEDIUM_BYTES: usize = 16 << 10;

/// The heap of small blocks grows in steps of this size. With larger steps, large lists would grow
/// inside the heap too, and leave holes there.
const HEAP_STEP_BYTES: i32 = 16 << 20;

/// The part of the heap that has been advised. Both are null until the first large block.
static HEAP_START: AtomicPtr<u8> = AtomicPtr::new(null_mut());
static HEAP_END: AtomicPtr<u8> = AtomicPtr::new(null_mut());

pub struct HugePages;

/// Allocates a block, and asks for huge pages if the work is large.
#[inline]
fn advised(bytes: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if bytes >= LARGE_BYTES && HEAP_START.load(Ordering::Relaxed).is_null() {
        prepare_heap();
    }
    let block = allocate();
    if bytes >= LARGE_BYTES && !block.is_null() {
        advise(block, bytes);
        advise_heap();
    } else if bytes >= MEDIUM_BYTES && !HEAP_START.load(Ordering::Relaxed).is_null() {
        advise_heap();
    }
    block
}

fn advise(block: *mut u8, bytes: usize) {
    // SAFETY: this advice changes neither what memory holds nor who may use it. If the kernel
    // refuses it, the block keeps its small pages.
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE).max(1) as usize;
        // The advice covers the allocator's header too. Otherwise it would split the mapping, and
        // the block would be copied whenever it grows.
        let header = block.addr() % page;
        let start = block.wrapping_sub(header).cast();
        libc::madvise(start, header + bytes, libc::MADV_HUGEPAGE);
    }
}

fn heap_end() -> *mut u8 {
    // SAFETY: with 0, this only reads where the heap ends.
    unsafe { libc::sbrk(0) }.cast()
}

/// Makes glibc's heap grow by a step, and go on from where a huge page can begin.
#[cold]
fn prepare_heap() {
    let start = heap_end();
    HEAP_START.store(start, Ordering::Relaxed);
    // The heap has small pages up to the next such place. A block that is never touched skips them.
    let skipped = (start.addr() + LARGE_BYTES / 8).next_multiple_of(LARGE_BYTES) - start.addr();
    // SAFETY: these only tune the allocator and take a block from it, under its own lock.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, HEAP_STEP_BYTES);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 3 * HEAP_STEP_BYTES);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 * LARGE_BYTES as i32);
        std::hint::black_box(libc::malloc(skipped));
    }
    advise_heap();
}

/// Asks for huge pages for what the heap has gained since the first large block.
#[cold]
fn advise_heap() {
    let end = heap_end();
    if HEAP_END.swap(end, Ordering::Relaxed) != end {
        let start = HEAP_START.load(Ordering::Relaxed);
        advise(start, end.addr().saturating_sub(start.addr()));
    }
}

// SAFETY: every block is allocated, resized and freed by `System`.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(layout.size(), || unsafe { System.alloc(layout) })
    }

    /// A zeroed block gets no advice, since parts of a chart may never be touched.
    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        advised(bytes, || unsafe { System.realloc(block, layout, bytes) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
