//! One page over many result folders, as Markdown and as HTML.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use hublab_core::files::write_output;
use hublab_core::input::{Error, Result, warn};
use itertools::{Itertools, chain};

use super::claims::{Claim, Verdict, score};
use super::escape::{html, markdown};
use super::markup::{caption, document, list};
use super::summary::{Item, Summary, result_folders};

/// The overview names this many of the claims that hold.
const MOST_HELD: usize = 6;
const MARK: &str = "<!-- Written by `hublab index`. -->";

/// A result folder's path from the index, and its summary.
type Entry = (PathBuf, Summary);

/// The two forms of the index, which are written side by side.
#[derive(Default)]
struct Index {
    markdown: String,
    html: String,
}

/// Returns the files written.
pub fn write_index(root: &Path, without: Option<&Path>) -> Result<[PathBuf; 2]> {
    let mut entries: Vec<Entry> = Vec::new();
    for folder in result_folders(root, without) {
        let problem = "is left out of the index, since it has no readable summary.json; run `hublab report` for it";
        match Summary::load(&root.join(&folder)) {
            Some(summary) => entries.push((folder, summary)),
            None => warn(Error::file(&root.join(folder), problem)),
        }
    }
    let Some((_, first)) = entries.first() else {
        return Err(Error::file(root, "holds no results; run an experiment with --out inside it"));
    };
    let paths = ["README.md", "index.html"].map(|name| root.join(name));
    let is_foreign =
        |path: &&PathBuf| std::fs::read(path).is_ok_and(|own| !String::from_utf8_lossy(&own).contains(MARK));
    if let Some(path) = paths.iter().find(is_foreign) {
        return Err(Error::file(path, "was not written by hublab; move it, or index another folder"));
    }
    let is_shared = |profile: &&String| entries.iter().all(|entry| entry.1.profiles.contains(profile));
    let profiles = first.profiles.iter().filter(is_shared).join(", ");
    let title = if profiles.is_empty() { "Results".into() } else { format!("Results (profile {profiles})") };
    let group = |name| (name, entries.iter().filter(|entry| heading(entry) == name).collect_vec());
    let (groups, mut index) = (entries.iter().map(heading).unique().map(group).collect_vec(), Index::default());

    if let Some(headline) = picture(&Vec::from_iter(groups.iter().flat_map(|group| group.1.clone())), "index") {
        index.add_picture(headline);
        index.markdown += &format!("\n{}\n", markdown(&headline.1.caption));
        index.html += &caption(&headline.1.caption);
    }
    groups.iter().enumerate().for_each(|(place, (name, group))| index.add_glance(place, name, group));
    groups.iter().enumerate().for_each(|(place, (name, group))| index.add_details(place, name, group));
    write_output(&paths[0], format!("{MARK}\n# {}\n{}", markdown(&title), index.markdown).as_bytes())?;
    write_output(&paths[1], document(&title, &format!("{MARK}\n{}", index.html)).as_bytes())?;
    Ok(paths)
}

fn heading((_, summary): &Entry) -> &str {
    if summary.group.is_empty() { "Other experiments" } else { &summary.group }
}

fn claims<'a>(group: &[&'a Entry]) -> Vec<&'a Claim> {
    group.iter().flat_map(|entry| &entry.1.claims).collect()
}

/// Of the charts featured in this place, the one with the most runs behind it; of those featured nowhere, the first.
fn picture<'a>(group: &[&'a Entry], place: &str) -> Option<(&'a Entry, &'a Item)> {
    let charts = group.iter().flat_map(|&entry| entry.1.charts.iter().map(move |chart| (entry, chart)));
    charts.filter(|own| own.1.featured == place).min_by_key(|own| (!place.is_empty()).then_some(Reverse(own.0.1.runs)))
}

/// What held, in a line: of the claims with a source if there are any, and else of those that are not just checks.
fn verdicts(claims: &[&Claim]) -> String {
    let has_sources = claims.iter().any(|claim| !claim.source.is_empty());
    let is_finding = |claim: &Claim| if has_sources { !claim.source.is_empty() } else { !claim.is_required };
    let held = claims.iter().filter(|claim| claim.verdict == Verdict::Holds && is_finding(claim));
    let held = held.map(|claim| claim.statement.trim_end_matches('.')).unique().collect_vec();
    let more = if held.len() > MOST_HELD { "; …" } else { "." };
    match score(claims.iter().copied()) {
        score if score.is_empty() => score,
        score if held.is_empty() => format!("Claims: {score}."),
        score => format!("Claims: {score}. What holds: {}{more}", held.iter().take(MOST_HELD).join("; ")),
    }
}

fn link(folder: &Path, file: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/._-".contains(&byte);
    let escaped = |byte: u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    folder.join(file).to_string_lossy().bytes().map(escaped).collect()
}

impl Index {
    fn add_picture(&mut self, (entry, chart): (&Entry, &Item)) {
        let source = link(&entry.0, &format!("charts/{}.svg", chart.name));
        self.markdown += &format!("\n![{}]({source})\n", markdown(&chart.name));
        self.html += &format!("<img src=\"{source}\" alt=\"{}\">\n", html(&chart.name));
    }

    /// A group's picture and verdicts.
    fn add_glance(&mut self, place: usize, name: &str, group: &[&Entry]) {
        let (picture, verdicts) = (picture(group, "group").or_else(|| picture(group, "")), verdicts(&claims(group)));
        if picture.is_some() || !verdicts.is_empty() {
            self.markdown += &format!("\n**{}.** {}\n", markdown(name), markdown(&verdicts));
            let heading = format!("<h3><a href=\"#group-{place}\">{}</a></h3>", html(name));
            self.html += &format!("<div class=\"glance\"><div>{heading}\n<p>{}</p></div>\n", html(&verdicts));
            picture.into_iter().for_each(|picture| self.add_picture(picture));
            self.html += "</div>\n";
        }
    }

    /// A group's files, claims and remarks.
    fn add_details(&mut self, place: usize, name: &str, group: &[&Entry]) {
        self.markdown += &format!("\n## {}\n\n| Item | Files | Content |\n| --- | --- | --- |\n", markdown(name));
        self.html += &format!("<h2 id=\"group-{place}\">{}</h2>\n", html(name));
        for (folder, summary) in group {
            let mut links = Vec::new();
            let tables = summary.tables.iter().map(|table| (table, "tables", "csv"));
            for (item, inner, ending) in chain(tables, summary.charts.iter().map(|chart| (chart, "charts", "svg"))) {
                let [page, file] =
                    ["md", ending].map(|ending| link(folder, &format!("{inner}/{}.{ending}", item.name)));
                let files = if inner == "tables" {
                    format!("[table]({page}), [CSV]({file})")
                } else {
                    format!("[chart]({file})")
                };
                self.markdown += &format!("| {} | {files} | {} |\n", markdown(&item.name), markdown(&item.caption));
                links.push(format!("<a href=\"{file}\">{}.{ending}</a>", html(&item.name)));
            }
            self.html +=
                &format!("<h3><a href=\"{}\">{}</a></h3>\n", link(folder, "report.html"), html(&summary.title));
            self.html += &format!("{}<p>{}</p>\n", caption(&summary.description), links.join(" · "));
            self.html += &list(summary.claims.iter().map(Claim::html));
        }
        let (own, cited): (Vec<&Claim>, Vec<&Claim>) = claims(group).iter().partition(|claim| claim.source.is_empty());
        let own_heading = if cited.is_empty() { "Claim" } else { "Our own claim" };
        for (heading, claims) in
            [("The paper says", cited), (own_heading, own)].iter().filter(|part| !part.1.is_empty())
        {
            self.markdown += &format!("\n| {heading} | Verdict | Evidence |\n| --- | --- | --- |\n");
            for claim in claims {
                let [statement, evidence] = [&claim.described(), &claim.evidence].map(|text| markdown(text));
                self.markdown += &format!("| {statement} | **{}** | {evidence} |\n", claim.outcome());
            }
        }
        self.add_remarks("Assumptions", group.iter().flat_map(|entry| &entry.1.assumptions));
        self.add_remarks("Notes", group.iter().flat_map(|entry| &entry.1.notes));
    }

    /// Experiments that include one file share its remarks.
    fn add_remarks<'a>(&mut self, heading: &str, remarks: impl Iterator<Item = &'a String>) {
        let remarks = remarks.unique().collect_vec();
        if !remarks.is_empty() {
            self.markdown += &format!("\n{heading}:\n\n");
            self.markdown.extend(remarks.iter().map(|remark| format!("- {}\n", markdown(remark))));
            self.html += &format!("<h3>{heading}</h3>\n{}", list(remarks.iter().map(|remark| html(remark))));
        }
    }
}
