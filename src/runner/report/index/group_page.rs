//! A group's page: every claim, then each experiment's tables, charts and notes, and the assumptions.

use itertools::{Itertools, chain};

use super::caveats::Caveats;
use super::{Entry, Group, claim_table, paragraph};
use crate::expression::capitalised;
use crate::report::claims::{Claim, score};
use crate::report::escape::markdown;
use crate::report::summary::{Item, RUNS_FILE};

/// From a group's page to the index.
const TOP: &str = "../..";
/// A table of more lines is only linked to.
const MOST_LINES: usize = 200;

pub fn page(group: &Group<'_>) -> String {
    let (claims, summaries) = (group.claims(), || group.entries.iter().map(|entry| &entry.summary));
    let items = summaries().flat_map(|own| chain(&own.tables, &own.charts)).filter(|item| !item.is_extra);
    let caveats = Caveats::new(chain(items.map(|item| &item.caption), claims.iter().map(|claim| &claim.caveats)));
    let mut page = group.introduction();
    if !claims.is_empty() {
        let cells = |claim: &Claim| {
            let evidence = format!("{} {}", markdown(&claim.evidence), caveats.shortened(&claim.caveats));
            [markdown(&claim.described()), evidence.trim().into()]
        };
        page += &format!("\n## Claims\n\n{}.\n{}", score(claims.iter().copied()), claim_table(&claims, cells));
    }
    // Experiments that include one file share its remarks.
    page += &list("\n## Assumptions\n", summaries().flat_map(|own| &own.assumptions).unique());
    let mut said = Vec::new();
    for entry in &group.entries {
        let notes = entry.summary.notes.iter().filter(|note| !said.contains(note)).collect_vec();
        page += &(experiment(entry, &group.name, &caveats) + &list("\n### Notes\n", notes.iter().copied()));
        said.extend(notes);
    }
    page + &caveats.section()
}

fn list<'a>(heading: &str, remarks: impl Iterator<Item = &'a String>) -> String {
    let items: String = remarks.map(|remark| format!("- {}\n", markdown(remark))).collect();
    if items.is_empty() { items } else { format!("{heading}\n{items}") }
}

/// `prefix` is left out of the headings.
fn experiment(entry: &Entry, prefix: &str, caveats: &Caveats<'_>) -> String {
    let summary = &entry.summary;
    let link = |words: &str, file: &str| format!("[{}]({})", markdown(words), entry.link(TOP, file));
    let heading = |item: &Item| {
        let name = item.name.strip_prefix(&format!("{prefix}-")).unwrap_or(&item.name);
        format!("\n### {}\n", markdown(&capitalised(&name.replace('-', " "))))
    };
    let mut files = vec![link("every run", RUNS_FILE)];
    files.extend(entry.path.join("report.html").is_file().then(|| link("the report", "report.html")));
    let mut text = format!("\n## {}\n{}", markdown(&summary.title), paragraph(&markdown(&summary.description)));
    for table in &summary.tables {
        let (file, body) = (format!("tables/{}.csv", table.name), entry.table(table));
        if table.is_extra || body.lines().count() > MOST_LINES {
            files.push(link(&table.name, &file));
        } else {
            let caption = format!("{} {}", caveats.shortened(&table.caption), link("CSV", &file));
            text += &(heading(table) + &paragraph(caption.trim()) + &body);
        }
    }
    for chart in &summary.charts {
        if chart.is_extra {
            files.push(link(&format!("{} (chart)", chart.name), &format!("charts/{}.svg", chart.name)));
        } else {
            text += &(heading(chart) + &entry.picture(TOP, chart) + &paragraph(&caveats.shortened(&chart.caption)));
        }
    }
    text + &paragraph(&format!("Files: {}.", files.join(", ")))
}
