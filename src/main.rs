//! The `hublab` command.

fn main() -> std::process::ExitCode {
    hublab::App::new().run()
}
