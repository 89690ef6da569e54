//! The `learn-sketch` command.

fn main() -> std::process::ExitCode {
    learn_sketch::cli::main()
}
