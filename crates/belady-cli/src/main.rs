//! The `belady` command.

fn main() -> std::process::ExitCode {
    belady_cli::run(std::env::args_os()).into()
}
