//! Tests an experiment's claims on its runs.

mod groups;
mod kinds;

use std::fmt;

use serde::{Deserialize, Serialize};

use super::runs::Runs;
use super::{Grid, caption_notes};
use crate::experiment::{ClaimKind, ClaimSpec};
use crate::expression::{Datum, capitalised};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Fails,
    /// A test could have been significant, and was not.
    NotShown,
    /// There is too little data to tell.
    Undecided,
    Holds,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(["does not hold", "not shown", "undecided", "holds"][*self as usize])
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Claim {
    pub statement: String,
    pub is_required: bool,
    /// The worst, if it was tested `across` several values.
    pub verdict: Verdict,
    /// On how many of those it holds, and their number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tally: Option<[usize; 2]>,
    pub evidence: String,
    pub is_timed: bool,
}

impl Claim {
    pub fn holds_in_part(&self) -> bool {
        self.tally.is_some_and(|[holding, total]| (1..total).contains(&holding))
    }

    /// As in "holds on 4 of 5".
    pub fn outcome(&self) -> String {
        match self.tally {
            Some([holding, total]) if holding > 0 || self.verdict == Verdict::Fails => {
                format!("holds on {holding} of {total}")
            }
            _ => self.verdict.to_string(),
        }
    }
}

/// With its evidence, as a sentence without its capital and full stop.
type Finding = (Verdict, String);

/// As in "3 hold, 1 holds in part, 2 do not".
pub fn score<'a>(claims: impl Iterator<Item = &'a Claim> + Clone) -> String {
    let whole = |verdict| claims.clone().filter(|claim| claim.verdict == verdict && !claim.holds_in_part()).count();
    let counts = [
        (whole(Verdict::Holds), "holds", "hold"),
        (claims.clone().filter(|claim| claim.holds_in_part()).count(), "holds in part", "hold in part"),
        (whole(Verdict::Fails), "does not", "do not"),
        (whole(Verdict::NotShown), "not shown", "not shown"),
        (whole(Verdict::Undecided), "undecided", "undecided"),
    ];
    let phrase = |&(count, one, many): &(usize, &str, &str)| format!("{count} {}", if count == 1 { one } else { many });
    Vec::from_iter(counts.iter().filter(|own| own.0 > 0).map(phrase)).join(", ")
}

pub fn grid(claims: &[Claim]) -> Grid {
    let mut grid = Grid::new("claims", "", &["statement", "verdict", "required", "evidence", "holds_on", "tested_on"]);
    for claim in claims {
        let texts =
            [claim.statement.clone(), claim.verdict.to_string(), claim.is_required.to_string(), claim.evidence.clone()];
        grid.push(texts.map(Datum::from).into_iter().chain(claim.tally.into_iter().flatten().map(Datum::from)));
    }
    grid
}

pub fn test(spec: &ClaimSpec, runs: &Runs<'_>) -> Claim {
    let (((verdict, evidence), tally, notes), audit) = runs.audited(|| {
        let rows = runs.select(spec.filter.as_ref());
        let (finding, tally) = groups::test_across(spec, runs, &rows);
        let is_broken_trend = finding.0 == Verdict::Fails && matches!(spec.kind, ClaimKind::Trend { .. });
        let unproved = is_broken_trend.then(|| caption_notes::unproved(runs, &rows, &spec.value));
        (finding, tally, unproved.flatten().into_iter().chain(caption_notes::single_draw(runs, &rows)))
    });
    // Runs that are still to come could turn it either way.
    let (verdict, tally) =
        if runs.awaits(spec.filter.as_ref()) { (Verdict::Undecided, None) } else { (verdict, tally) };
    let sentences = [capitalised(&evidence) + "."].into_iter().chain(runs.omissions(&audit)).chain(notes);
    Claim {
        statement: spec.settings.text("statement").into(),
        is_required: spec.settings.flag("required"),
        verdict,
        tally,
        evidence: Vec::from_iter(sentences).join(" "),
        is_timed: audit.is_timed,
    }
}
