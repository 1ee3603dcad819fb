//! How many of one set of results' values another reproduces.

use super::audit::counted;

/// Of each kind.
const MOST_LISTED: usize = 20;

/// Values are the runs' results, the tables' computed cells and the claims' verdicts.
#[derive(Default)]
pub struct Reproduction {
    pub same: usize,
    pub timed: usize,
    pub differing: Vec<String>,
    /// Verdicts that depend on the clock, and came out otherwise.
    pub turned: Vec<String>,
    /// Result folders that only the first set has.
    pub absent: usize,
}

impl Reproduction {
    pub fn lines(&self) -> Vec<String> {
        let list = |items: &[String]| {
            let more = (items.len() > MOST_LISTED).then(|| format!("  … and {} more", items.len() - MOST_LISTED));
            items.iter().take(MOST_LISTED).map(|item| format!("  {item}")).chain(more).collect::<Vec<_>>()
        };
        let mut lines = vec![format!(
            "Of {} published values, {} are reproduced exactly, {} depend on the clock, and {} differ{}",
            self.same + self.timed + self.differing.len(),
            self.same,
            self.timed,
            self.differing.len(),
            if self.differing.is_empty() { "." } else { ":" }
        )];
        lines.extend(list(&self.differing));
        if !self.turned.is_empty() {
            lines.push(format!(
                "Among those that depend on the clock, {} came out otherwise:",
                counted(self.turned.len(), "verdict")
            ));
            lines.extend(list(&self.turned));
        }
        lines.extend(
            (self.absent > 0).then(|| format!("Not run, and not counted: {}.", counted(self.absent, "experiment"))),
        );
        lines
    }
}
