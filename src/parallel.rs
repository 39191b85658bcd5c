//! The only starter of threads.

/// Runs `aside` on a thread of its own while `work` runs on this one.
pub fn meanwhile<A: Send, B>(aside: impl FnOnce() -> A + Send, work: impl FnOnce() -> B) -> (A, B) {
    std::thread::scope(|scope| {
        let thread = scope.spawn(aside);
        let done = work();
        (thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), done)
    })
}
