//! The `learn-sketch` command.

use learn_sketch::support::CountingAllocator;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

fn main() -> std::process::ExitCode {
    learn_sketch::cli::main()
}
