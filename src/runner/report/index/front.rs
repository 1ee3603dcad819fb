//! The front page: what is featured, and each group's verdicts in brief.

use std::cmp::Reverse;
use std::path::Path;

use itertools::Itertools;

use super::{Entry, FILES, Group, PAGES, claim_table, link, paragraph};
use crate::report::claims::{Claim, Verdict, score};
use crate::report::escape::markdown;
use crate::report::summary::{Item, Summary};

pub fn page(groups: &[Group<'_>]) -> String {
    let claims = groups.iter().flat_map(Group::claims).collect_vec();
    let mut page: String =
        claims.iter().filter(|claim| claim.featured == "index").map(|claim| opening(claim)).collect();
    let cited = claims.iter().copied().filter(|claim| !claim.source.is_empty());
    if groups.iter().filter(|group| group.claims().iter().any(|claim| !claim.source.is_empty())).count() > 1 {
        page += &paragraph(&format!("Of the papers' {} claims, {}.", cited.clone().count(), score(cited)));
    }
    page += &featured(&groups.iter().flat_map(|group| group.entries.clone()).collect_vec(), "index");
    page.extend(groups.iter().map(section));
    // A table's bars are not set apart, so that the page counts as few words as it has.
    page.replace(" | ", " |")
        .replace("\n| ", "\n|")
        .replace(" |\n", "|\n")
        .replace("--- |", "---|")
        .replace("---: |", "---:|")
}

fn opening(claim: &Claim) -> String {
    let verdict = if claim.verdict == Verdict::Holds { String::new() } else { format!(" ({})", claim.outcome()) };
    let [statement, evidence] = [claim.statement.trim_end_matches('.'), &claim.whole_evidence()].map(markdown);
    paragraph(&format!("**{statement}{verdict}.** {evidence}"))
}

/// The table and the chart that are featured in this place. Of several, it takes those with the most runs behind them.
fn featured(entries: &[&Entry], place: &str) -> String {
    let first = |items: fn(&Summary) -> &[Item]| {
        let all = entries.iter().flat_map(|&entry| items(&entry.summary).iter().map(move |item| (entry, item)));
        all.filter(|own| own.1.featured == place).min_by_key(|own| Reverse(own.0.summary.runs))
    };
    let caption = |item: &Item| paragraph(&markdown(&item.own_caption));
    let table = first(|summary| &summary.tables).map(|(entry, table)| caption(table) + &entry.table(table));
    let chart = first(|summary| &summary.charts).map(|(entry, chart)| entry.picture("", chart) + &caption(chart));
    table.into_iter().chain(chart).collect()
}

fn section(group: &Group<'_>) -> String {
    let (claims, shown) = (group.claims(), featured(&group.entries, "group"));
    let has_choice = !shown.is_empty() || claims.iter().any(|claim| !claim.featured.is_empty());
    // No choice may hide that a paper's claim fails.
    let has_failed =
        |claim: &Claim| claim.verdict == Verdict::Fails && !claim.holds_in_part() && !claim.source.is_empty();
    let chosen = claims.iter().copied().filter(|claim| !has_choice || claim.featured == "group" || has_failed(claim));
    let table = claim_table(&chosen.collect_vec(), |claim| {
        [&claim.statement, &claim.whole_evidence()].map(|own| markdown(own))
    });

    let has_sources = claims.iter().any(|claim| !claim.source.is_empty());
    let counted = claims.iter().copied().filter(|claim| claim.source.is_empty() != has_sources);
    let page = link(&Path::new(PAGES).join(&group.name).join(FILES[0]));
    let details = match counted.clone().count() {
        0 | 1 => format!("[Details]({page})"),
        count => format!("[All {count} claims]({page}): {}.", score(counted)),
    };
    format!("\n## {}\n{}{shown}{table}{}", markdown(group.heading), group.introduction(), paragraph(&details))
}
