//! The `scorevol` program.

fn main() -> std::process::ExitCode {
    scorevol::run(std::env::args_os()).into()
}
