//! hublab with one more method, which then works on every model:
//!
//!     cargo run --release --example threshold_accepting -- solve instances/green-hub-six-nodes.toml --method threshold

use std::process::ExitCode;

use hublab::{App, CustomMethod, Space};

/// Takes any neighbour that is within a shrinking margin of the present cost (Dueck and Scheuer 1990).
fn threshold_accepting(space: &mut Space<'_>) {
    let mut margin = space.option("margin").unwrap_or_default();
    let mut current = space.random();
    while !space.should_stop() {
        let next = space.neighbour(&current);
        if next.cost() <= current.cost() * (1.0 + margin) {
            current = next;
        }
        margin *= 0.9999;
    }
}

fn main() -> ExitCode {
    let method = CustomMethod::new("threshold", "threshold accepting", threshold_accepting).option(
        "margin",
        0.2,
        0.0..=1.0,
        "how much worse the first moves may be",
    );
    App::new().method(method).run()
}
