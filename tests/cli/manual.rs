//! The manual's examples, run as a reader would run them.
//!
//! A fenced block with `file=NAME` is saved under that name. In a `console` block, each `$` line is run, and the lines
//! after it must be in its output in that order, where `…` stands for any text.

use std::path::Path;

use itertools::Itertools;

use crate::support::*;

/// Those that need more than hublab, and are tested where that is at hand.
const DEMANDING: [&str; 3] = ["cluster.md", "own-function.md", "solvers.md"];

fn pages() -> Vec<String> {
    let pages = glob::glob(&project("docs/*.md")).unwrap().map(|path| path.unwrap().display().to_string());
    pages.chain([project("README.md")]).collect()
}

fn has_line(output: &str, expected: &str) -> bool {
    let [output, expected] = [output, expected].map(|line| line.split_whitespace().join(" "));
    let mut rest = Some(output.as_str());
    for (at, part) in expected.split('…').enumerate() {
        rest = rest.and_then(|rest| if at == 0 { rest.strip_prefix(part) } else { Some(rest.split_once(part)?.1) });
    }
    rest.is_some_and(|rest| rest.is_empty() || expected.ends_with('…'))
}

/// Returns how many commands it ran.
pub fn follow(page: &str, folder: &Folder) -> usize {
    let (text, mut place, mut count) = (std::fs::read_to_string(page).unwrap(), String::from("."), 0);
    let programs = Path::new(env!("CARGO_BIN_EXE_hublab")).parent().unwrap().display();
    for (kind, body) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if let Some((_, name)) = kind.split_once("file=") {
            folder.write(&format!("{place}/{name}"), body);
        }
        for step in format!("\n{body}").split("\n$ ").skip(1).filter(|_| kind == "console") {
            let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
            if let Some(inner) = command.strip_prefix("cd ") {
                place = format!("{place}/{inner}");
                continue;
            }
            let script = format!(
                "exec 2>&1; export PATH='{programs}':\"$PATH\" PYTHONPATH='{}'; cd {place}; {command}",
                project("python")
            );
            let output = folder.execute("sh", &format!("-c {}", shlex::try_quote(&script).unwrap())).exits(0).stdout;
            let mut lines = output.lines();
            for line in expected.lines() {
                assert!(
                    line == "…" || lines.any(|own| has_line(own, line)),
                    "{page}: `{command}` lacks `{line}`:\n{output}"
                );
            }
            count += 1;
        }
    }
    count
}

#[test]
fn every_command_prints_what_its_page_shows() {
    for page in pages().iter().filter(|page| !DEMANDING.iter().any(|name| page.ends_with(name))) {
        let (folder, is_for_look_up) =
            (Folder::new(), ["reference", "rules", "benchmarks"].iter().any(|name| page.contains(name)));
        assert!(follow(page, &folder) > 0 || is_for_look_up, "{page} shows no command");
        if page.ends_with("README.md") {
            let shown = std::fs::read_to_string(project("docs/first.svg")).unwrap();
            assert!(shown == folder.read("results/first/charts/gaps.svg"), "docs/first.svg is not the README's chart");
        }
    }
}

#[test]
fn a_line_that_differs_is_noticed() {
    assert!(has_line("a  1 b", "a 1 b") && has_line("a 1 b", "a … b") && has_line("a 1 b", "…1…"));
    assert!(!has_line("a 12", "a 1") && !has_line("xa 1", "a 1") && !has_line("a 1 b", "a … c"));
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
            .replace(' ', "-")
    };
    for page in pages().into_iter().chain(["ARCHITECTURE.md", "CHANGELOG.md"].map(project)) {
        for link in
            std::fs::read_to_string(&page).unwrap().split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() { page.clone().into() } else { Path::new(&page).with_file_name(file) };
            let has_heading = || {
                std::fs::read_to_string(&path)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(link.contains("://") || (path.exists() && (heading.is_empty() || has_heading())), "{page}: {link}");
        }
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_sent_to_the_right_command() {
    let folder = Folder::with(SMALL);
    folder.write("m.lp", "Minimize\n x\nEnd\n").write("results/e/runs.csv", "");
    folder.hublab("solve e.toml").exits(2).says("use `hublab run`");
    folder.hublab("run m.lp").exits(2).says("use `hublab solve`");
    folder.hublab("run results/e").exits(2).says("is a folder");
}

#[test]
#[ignore = "needs cbc, glpsol and highspy"]
fn the_pages_on_solvers_and_python_print_what_they_show() {
    for page in ["docs/solvers.md", "docs/own-function.md"] {
        assert!(follow(&project(page), &Folder::new()) > 0);
    }
}
