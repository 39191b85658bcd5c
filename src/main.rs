/// A plan makes many small values, and glibc's allocator tidies those up at each of zlib's large ones.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    tagwright::run()
}
