//! One page over many result folders, as Markdown and as HTML.

use std::path::{Path, PathBuf};

use hublab_core::files::write_output;
use hublab_core::input::{Error, Result, warn};

use super::escape::{html as text, markdown};
use super::html::claim_item;
use super::markup::{caption, document, list};
use super::summary::{Item, Summary, result_folders_without};
use super::{Claim, Verdict, score};

/// The overview names this many of the claims that hold.
const MOST_HELD: usize = 6;
const MARK: &str = "<!-- Written by `hublab index`. -->";

/// The experiments under one heading.
struct Group {
    name: String,
    experiments: Vec<(PathBuf, Summary)>,
}

impl Group {
    fn claims(&self) -> impl Iterator<Item = &Claim> + Clone {
        self.experiments.iter().flat_map(|(_, summary)| &summary.claims)
    }

    /// Each list of remarks with its heading. Experiments that include one file share its remarks.
    fn remarks(&self) -> impl Iterator<Item = (&'static str, Vec<&String>)> {
        let distinct = |of: fn(&Summary) -> &Vec<String>| {
            let mut seen = std::collections::HashSet::new();
            Vec::from_iter(self.experiments.iter().flat_map(|own| of(&own.1)).filter(|text| seen.insert(*text)))
        };
        let lists = [("Assumptions", distinct(|own| &own.assumptions)), ("Notes", distinct(|own| &own.notes))];
        lists.into_iter().filter(|list| !list.1.is_empty())
    }

    fn pictures(&self) -> impl Iterator<Item = Picture<'_>> {
        self.experiments.iter().flat_map(|(folder, summary)| {
            summary.charts.iter().map(move |chart| Picture {
                source: link(folder, &format!("charts/{}.svg", chart.name)),
                chart,
                runs: summary.runs,
            })
        })
    }

    /// The one that is featured for the group, or else its first.
    fn picture(&self) -> Option<Picture<'_>> {
        most_telling(self.pictures(), "group").or_else(|| self.pictures().find(|own| own.chart.featured.is_empty()))
    }

    /// What held, in a line. A required claim is a check, and no finding.
    fn verdicts(&self) -> String {
        let mut held = Vec::new();
        for claim in self.claims().filter(|claim| claim.verdict == Verdict::Holds && !claim.is_required) {
            held.extend(Some(claim.statement.trim_end_matches('.')).filter(|statement| !held.contains(statement)));
        }
        let more = if held.len() > MOST_HELD { "; …" } else { "." };
        match score(self.claims()) {
            score if score.is_empty() => score,
            score if held.is_empty() => format!("Claims: {score}."),
            score => format!("Claims: {score}. What holds: {}{more}", held[..held.len().min(MOST_HELD)].join("; ")),
        }
    }
}

struct Picture<'a> {
    source: String,
    chart: &'a Item,
    /// Of its experiment.
    runs: usize,
}

/// Of those featured in this place, the one with the most runs behind it.
fn most_telling<'a>(pictures: impl Iterator<Item = Picture<'a>>, place: &str) -> Option<Picture<'a>> {
    pictures.filter(|own| own.chart.featured == place).min_by_key(|own| std::cmp::Reverse(own.runs))
}

impl Picture<'_> {
    fn markdown(&self) -> String {
        format!("\n![{}]({})\n", markdown(&self.chart.name), self.source)
    }

    fn html(&self) -> String {
        format!("<img src=\"{}\" alt=\"{}\">\n", self.source, text(&self.chart.name))
    }
}

/// The headline chart, and each group's picture and verdicts, as Markdown and as HTML.
fn overview(groups: &[Group]) -> [String; 2] {
    let [mut plain, mut page] = [String::new(), String::new()];
    if let Some(headline) = most_telling(groups.iter().flat_map(Group::pictures), "index") {
        plain += &format!("{}\n{}\n", headline.markdown(), markdown(&headline.chart.caption));
        page += &(headline.html() + &caption(&headline.chart.caption));
    }
    for (place, group) in groups.iter().enumerate() {
        let (picture, verdicts) = (group.picture(), group.verdicts());
        if picture.is_some() || !verdicts.is_empty() {
            let [as_markdown, as_html] = picture.map(|own| [own.markdown(), own.html()]).unwrap_or_default();
            plain += &format!("\n**{}.** {}\n{as_markdown}", markdown(&group.name), markdown(&verdicts));
            page += &format!(
                "<div class=\"glance\"><div><h3><a href=\"#group-{place}\">{}</a></h3>\n<p>{}</p></div>\n{as_html}</div>\n",
                text(&group.name),
                text(&verdicts)
            );
        }
    }
    [plain, page]
}

fn link(folder: &Path, file: &str) -> String {
    let escaped = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    folder.join(file).to_string_lossy().bytes().map(escaped).collect()
}

/// Returns the files written.
pub fn write_index(root: &Path, without: Option<&Path>) -> Result<[PathBuf; 2]> {
    let mut groups: Vec<Group> = Vec::new();
    for folder in result_folders_without(root, without) {
        let Some(summary) = Summary::load(&root.join(&folder)) else {
            let problem = "is left out of the index, since it has no readable summary.json; run `hublab report` for it";
            warn(Error::file(&root.join(folder), problem));
            continue;
        };
        let name = if summary.group.is_empty() { "Other experiments".into() } else { summary.group.clone() };
        match groups.iter_mut().find(|group| group.name == name) {
            Some(group) => group.experiments.push((folder, summary)),
            None => groups.push(Group { name, experiments: vec![(folder, summary)] }),
        }
    }
    let paths = ["README.md", "index.html"].map(|name| root.join(name));
    if groups.is_empty() {
        return Err(Error::file(root, "holds no results; run an experiment with --out inside it"));
    }
    if let Some(path) =
        paths.iter().find(|path| std::fs::read(path).is_ok_and(|bytes| !String::from_utf8_lossy(&bytes).contains(MARK)))
    {
        return Err(Error::file(path, "was not written by hublab; move it, or index another folder"));
    }
    let summaries = || groups.iter().flat_map(|group| &group.experiments).map(|own| &own.1);
    let is_shared = |profile: &&String| summaries().all(|summary| summary.profiles.contains(profile));
    let profiles = Vec::from_iter(summaries().take(1).flat_map(|own| &own.profiles).filter(is_shared).cloned());
    let title =
        if profiles.is_empty() { "Results".into() } else { format!("Results (profile {})", profiles.join(", ")) };
    let [plain, page] = overview(&groups);
    let plain =
        format!("{MARK}\n# {}\n{plain}{}", markdown(&title), groups.iter().map(as_markdown).collect::<String>());
    write_output(&paths[0], plain.as_bytes())?;
    let page = format!("{MARK}\n{page}{}", groups.iter().enumerate().map(as_html).collect::<String>());
    write_output(&paths[1], document(&title, &page).as_bytes())?;
    Ok(paths)
}

fn as_markdown(group: &Group) -> String {
    let mut page = format!("\n## {}\n\n| Item | Files | Content |\n| --- | --- | --- |\n", markdown(&group.name));
    for (folder, summary) in &group.experiments {
        for table in &summary.tables {
            let [md, csv] = ["md", "csv"].map(|ending| link(folder, &format!("tables/{}.{ending}", table.name)));
            page += &format!(
                "| {} | [table]({md}), [CSV]({csv}) | {} |\n",
                markdown(&table.name),
                markdown(&table.caption)
            );
        }
        for chart in &summary.charts {
            page += &format!(
                "| {} | [chart]({}) | {} |\n",
                markdown(&chart.name),
                link(folder, &format!("charts/{}.svg", chart.name)),
                markdown(&chart.caption)
            );
        }
    }
    if group.claims().next().is_some() {
        page += "\n| Claim | Verdict | Evidence |\n| --- | --- | --- |\n";
        page.extend(group.claims().map(|claim| {
            format!("| {} | **{}** | {} |\n", markdown(&claim.statement), claim.outcome(), markdown(&claim.evidence))
        }));
    }
    for (heading, remarks) in group.remarks() {
        page += &format!("\n{heading}:\n\n");
        page.extend(remarks.iter().map(|remark| format!("- {}\n", markdown(remark))));
    }
    page
}

fn as_html((place, group): (usize, &Group)) -> String {
    let mut page = format!("<h2 id=\"group-{place}\">{}</h2>\n", text(&group.name));
    for (folder, summary) in &group.experiments {
        page += &format!(
            "<h3><a href=\"{}\">{}</a></h3>\n{}",
            link(folder, "report.html"),
            text(&summary.title),
            caption(&summary.description)
        );
        let files = summary
            .tables
            .iter()
            .map(|table| format!("tables/{}.csv", table.name))
            .chain(summary.charts.iter().map(|chart| format!("charts/{}.svg", chart.name)));
        page += &format!(
            "<p>{}</p>\n",
            files
                .map(|file| format!("<a href=\"{}\">{}</a>", link(folder, &file), text(&file[7..])))
                .collect::<Vec<_>>()
                .join(" · ")
        );
        page += &list(summary.claims.iter().map(claim_item));
    }
    for (heading, remarks) in group.remarks() {
        page += &format!("<h3>{heading}</h3>\n{}", list(remarks.into_iter().map(|remark| text(remark))));
    }
    page
}
