//! Pages over many result folders: a short front page, and a page for each group. They are Markdown, and HTML made of it.

mod caveats;
mod front;
mod group_page;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use hublab_core::files::write_output;
use hublab_core::input::{Error, Result, warn};
use itertools::{Itertools, chain};
use pulldown_cmark::{Event, Options, Parser, Tag};

use super::claims::Claim;
use super::escape::{file_name, markdown};
use super::markup::document;
use super::summary::{Item, Summary, result_folders};

const MARK: &str = "<!-- Written by `hublab index`. -->";
/// Holds a folder for each group's page.
const PAGES: &str = "pages";
const FILES: [&str; 2] = ["README.md", "index.html"];

/// A result folder.
struct Entry {
    /// From the index.
    folder: PathBuf,
    path: PathBuf,
    summary: Summary,
}

/// The folders that share a `group`.
struct Group<'a> {
    /// Of its page's folder.
    name: String,
    heading: &'a str,
    entries: Vec<&'a Entry>,
}

/// Returns the front page's files.
pub fn write_index(root: &Path, without: Option<&Path>) -> Result<[PathBuf; 2]> {
    let entries = entries(root, without)?;
    let is_shared = |profile: &&String| entries.iter().all(|entry| entry.summary.profiles.contains(profile));
    let profiles = entries[0].summary.profiles.iter().filter(is_shared).join(", ");
    let title = if profiles.is_empty() { "Results".into() } else { format!("Results (profile {profiles})") };
    let groups = groups(&entries);
    let of_group =
        |group: &Group<'_>| (root.join(PAGES).join(&group.name), group.heading.into(), group_page::page(group));
    let pages = Vec::from_iter(chain([(root.to_owned(), title, front::page(&groups))], groups.iter().map(of_group)));

    let mut paths = pages.iter().flat_map(|page| FILES.map(|file| page.0.join(file)));
    if let Some(path) = paths.find(|path| path.exists() && !is_ours(path)) {
        return Err(Error::file(&path, "was not written by hublab; move it, or index another folder"));
    }
    // The page of a group that is gone would look current.
    for folder in root.join(PAGES).read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
        FILES
            .iter()
            .map(|file| folder.join(file))
            .filter(|path| is_ours(path))
            .for_each(|path| _ = std::fs::remove_file(path));
        _ = std::fs::remove_dir(folder);
    }
    for (folder, title, body) in &pages {
        std::fs::create_dir_all(folder).map_err(|error| Error::file(folder, error))?;
        write_output(&folder.join(FILES[0]), format!("{MARK}\n# {}\n{body}", markdown(title)).as_bytes())?;
        write_output(&folder.join(FILES[1]), document(title, &as_html(body)).as_bytes())?;
    }
    Ok(FILES.map(|file| root.join(file)))
}

fn is_ours(page: &Path) -> bool {
    std::fs::read(page).is_ok_and(|own| String::from_utf8_lossy(&own).contains(MARK))
}

/// At least one.
fn entries(root: &Path, without: Option<&Path>) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for folder in result_folders(root, without) {
        let path = root.join(&folder);
        let problem = "is left out of the index, since it has no readable summary.json; run `hublab report` for it";
        match Summary::load(&path) {
            Some(summary) => entries.push(Entry { folder, path, summary }),
            None => warn(Error::file(&path, problem)),
        }
    }
    if entries.is_empty() {
        return Err(Error::file(root, "holds no results; run an experiment with --out inside it"));
    }
    Ok(entries)
}

/// A page is named after the words that all its folders start with, or else after its heading.
fn groups(entries: &[Entry]) -> Vec<Group<'_>> {
    fn heading(entry: &Entry) -> &str {
        if entry.summary.group.is_empty() { "Other experiments" } else { &entry.summary.group }
    }
    let mut taken = HashSet::new();
    let group = |own| {
        let entries = entries.iter().filter(|entry| heading(entry) == own).collect_vec();
        let names = entries.iter().map(|entry| file_name(&entry.folder.to_string_lossy())).collect_vec();
        let is_shared = |(at, word): &(usize, &str)| names.iter().all(|name| name.split('-').nth(*at) == Some(word));
        let shared = names[0].split('-').enumerate().take_while(is_shared).map(|word| word.1).join("-");
        let mut name = if shared.is_empty() { file_name(own) } else { shared }.to_lowercase();
        while !taken.insert(name.clone()) {
            name.push_str("-2");
        }
        Group { name, heading: own, entries }
    };
    entries.iter().map(heading).unique().map(group).collect()
}

/// Any HTML in the Markdown stays text, and links lead to the other pages' HTML.
fn as_html(body: &str) -> String {
    let events = Parser::new_ext(body, Options::ENABLE_TABLES).map(|event| match event {
        Event::Html(text) | Event::InlineHtml(text) => Event::Text(text),
        Event::Start(Tag::Link { link_type, dest_url, title, id }) => {
            let dest_url =
                dest_url.strip_suffix(FILES[0]).map_or(dest_url.clone(), |own| [own, FILES[1]].concat().into());
            Event::Start(Tag::Link { link_type, dest_url, title, id })
        }
        _ => event,
    });
    let mut html = format!("{MARK}\n<div class=\"index\">\n");
    pulldown_cmark::html::push_html(&mut html, events);
    html + "</div>\n"
}

fn link(path: &Path) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/._-".contains(&byte);
    let escaped = |byte: u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    path.to_string_lossy().bytes().map(escaped).collect()
}

/// Nothing if there are no words.
fn paragraph(words: &str) -> String {
    if words.is_empty() { String::new() } else { format!("\n{words}\n") }
}

/// `cells` words a claim's first two.
fn claim_table(claims: &[&Claim], cells: impl Fn(&Claim) -> [String; 2]) -> String {
    let (own, cited): (Vec<&Claim>, Vec<&Claim>) = claims.iter().partition(|claim| claim.source.is_empty());
    let own_heading = if cited.is_empty() { "Claim" } else { "Our own claim" };
    let row = |claim: &&Claim| {
        let verdict = if claim.holds_in_part() { claim.outcome() } else { claim.verdict.to_string() };
        format!("| {} | **{verdict}** |\n", cells(claim).join(" | "))
    };
    let table = |(heading, claims): &(&str, Vec<&Claim>)| {
        format!("\n| {heading} | We find | Verdict |\n| --- | --- | --- |\n{}", claims.iter().map(row).join(""))
    };
    [("The paper says", cited), (own_heading, own)].iter().filter(|part| !part.1.is_empty()).map(table).collect()
}

impl Entry {
    /// `top` leads from the page to the index.
    fn link(&self, top: &str, file: &str) -> String {
        link(&Path::new(top).join(&self.folder).join(file))
    }

    fn picture(&self, top: &str, chart: &Item) -> String {
        format!("\n![{}]({})\n", markdown(&chart.name), self.link(top, &format!("charts/{}.svg", chart.name)))
    }

    /// The table's own Markdown, without its caption.
    fn table(&self, table: &Item) -> String {
        let text = std::fs::read_to_string(self.path.join(format!("tables/{}.md", table.name))).unwrap_or_default();
        paragraph(&text.lines().skip_while(|line| !line.starts_with('|')).join("\n"))
    }
}

impl<'a> Group<'a> {
    fn claims(&self) -> Vec<&'a Claim> {
        self.entries.iter().flat_map(|entry| &entry.summary.claims).collect()
    }

    /// Experiments that include one file share it.
    fn introduction(&self) -> String {
        self.entries.iter().map(|entry| paragraph(&markdown(&entry.summary.introduction))).unique().collect()
    }
}
