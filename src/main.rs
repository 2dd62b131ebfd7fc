//! The `headway` command.

fn main() -> std::process::ExitCode {
    headway::run_command_line()
}
