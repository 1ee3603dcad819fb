//! Tests an experiment's claims on its runs.

mod groups;
mod kinds;
mod sentence;

use itertools::{Itertools, chain};
use serde::{Deserialize, Serialize};

use super::caption_notes;
use super::escape::html;
use super::grid::Grid;
use super::markup::caption;
use super::runs::Runs;
use super::wording::left_out;
use crate::experiment::ClaimSpec;
use crate::expression::{Datum, capitalised};
use groups::Tested;

pub use kinds::Verdict;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Claim {
    pub statement: String,
    /// Where a paper says so; empty for a claim of one's own.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub source: String,
    pub is_required: bool,
    /// The worst, if it was tested `across` several values.
    pub verdict: Verdict,
    /// On how many of those it holds, and their number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tally: Option<[usize; 2]>,
    pub evidence: String,
    /// What the evidence leaves out, in sentences.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub caveats: String,
    /// Where the index's front page shows it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub featured: String,
    pub is_timed: bool,
}

impl Claim {
    pub fn holds_in_part(&self) -> bool {
        self.tally.is_some_and(|[holding, total]| (1..total).contains(&holding))
    }

    /// As in "holds on 4 of 5".
    pub fn outcome(&self) -> String {
        match self.tally {
            Some([held, total]) if held > 0 || self.verdict == Verdict::Fails => format!("holds on {held} of {total}"),
            _ => self.verdict.to_string(),
        }
    }

    pub fn whole_evidence(&self) -> String {
        format!("{} {}", self.evidence, self.caveats).trim().into()
    }

    /// The statement, with its source and whether it is required.
    pub fn described(&self) -> String {
        let remarks =
            chain(Some(&*self.source).filter(|own| !own.is_empty()), self.is_required.then_some("required")).join("; ");
        if remarks.is_empty() { self.statement.clone() } else { format!("{} ({remarks})", self.statement) }
    }

    pub(super) fn html(&self) -> String {
        let class = if self.holds_in_part() { "partly".into() } else { format!("{:?}", self.verdict).to_lowercase() };
        let statement = html(&self.described());
        format!(
            "<span class=\"verdict {class}\">{}</span> {statement}{}",
            self.outcome(),
            caption(&self.whole_evidence())
        )
    }
}

/// As in "3 hold, 1 holds in part, 2 do not". Beside claims with a source, those without one are counted apart.
pub fn score<'a>(claims: impl Iterator<Item = &'a Claim> + Clone) -> String {
    let [cited, own] =
        [false, true].map(|is_own| count(claims.clone().filter(move |claim| claim.source.is_empty() == is_own)));
    if cited.is_empty() || own.is_empty() { cited + &own } else { format!("{cited}; of our own, {own}") }
}

fn count<'a>(claims: impl Iterator<Item = &'a Claim> + Clone) -> String {
    let whole = |verdict| claims.clone().filter(|claim| claim.verdict == verdict && !claim.holds_in_part()).count();
    let counts = [
        (whole(Verdict::Holds), "holds", "hold"),
        (claims.clone().filter(|claim| claim.holds_in_part()).count(), "holds in part", "hold in part"),
        (whole(Verdict::Fails), "does not", "do not"),
        (whole(Verdict::DependsOnReading), "depends on the reading", "depend on the reading"),
        (whole(Verdict::NotTestable), "not testable", "not testable"),
        (whole(Verdict::NotShown), "not shown", "not shown"),
        (whole(Verdict::Undecided), "undecided", "undecided"),
    ];
    let phrase = |&(count, one, many): &(usize, &str, &str)| format!("{count} {}", if count == 1 { one } else { many });
    counts.iter().filter(|own| own.0 > 0).map(phrase).join(", ")
}

pub fn grid(claims: &[Claim]) -> Grid {
    let mut grid =
        Grid::new("claims", "", &["statement", "verdict", "required", "evidence", "holds_on", "tested_on", "source"]);
    for claim @ Claim { statement, source, is_required, verdict, tally, .. } in claims {
        let texts = [statement.clone(), verdict.to_string(), is_required.to_string(), claim.whole_evidence()];
        let counts = [0, 1].map(|at| Datum::from(tally.map(|counts| counts[at])));
        grid.push(chain!(texts.map(Datum::from), counts, [source.clone().into()]));
    }
    grid
}

pub fn test(spec: &ClaimSpec, runs: &Runs<'_>) -> Claim {
    let (rows, is_worded) = (runs.select(spec.filter.as_ref()), !spec.evidence.is_empty());
    let Tested { mut verdict, mut evidence, mut tally, .. } = groups::test_readings(spec, runs, &rows);
    if let Some(needs) = spec.settings.optional_text("needs") {
        let here = if tally.take().is_some() { String::new() } else { format!(" ({verdict})") };
        let found = if is_worded { capitalised(&evidence) } else { format!("Without that{here}, {evidence}") };
        (verdict, evidence) = (Verdict::NotTestable, format!("it needs {needs}. {found}"));
    }
    let skipped =
        left_out(runs.audit.borrow().skipped.len(), "run", "that failed or found nothing").filter(|_| is_worded);
    let rows = kinds::concerned(spec, runs, &rows);
    let mut caveats = chain!(
        skipped,
        runs.omissions(&rows),
        caption_notes::handed_over(runs, &rows),
        caption_notes::single_draw(runs, &rows)
    );
    // Runs that are still to come could turn it either way.
    let is_open = runs.awaits(spec.filter.as_ref());
    Claim {
        statement: spec.settings.text("statement").into(),
        source: spec.settings.optional_text("source").unwrap_or_default().into(),
        is_required: spec.settings.flag("required"),
        verdict: if is_open { Verdict::Undecided } else { verdict },
        tally: tally.filter(|_| !is_open),
        evidence: capitalised(&evidence) + ".",
        caveats: caveats.join(" "),
        featured: spec.settings.optional_text("featured").unwrap_or_default().into(),
        is_timed: runs.audit.borrow().is_timed,
    }
}
