//! `report.html`.

use itertools::{Itertools, chain};

use super::charts::Chart;
use super::contents::{Fault, Report};
use super::escape::html;
use super::grid::Grid;
use super::markup::{caption, document, list};
use super::repeat;
use super::runs::{Run, Runs};
use crate::expression::{Datum, Expression};

const MOST_CONTRADICTIONS: usize = 20;
const MOST_FAULTS: usize = 500;
const MOST_COMMANDS: usize = 5000;

pub fn page(runs: &Runs<'_>, report: &Report) -> String {
    let settings = &runs.experiment.settings;
    let sentences = chain!(&report.findings, report.contradictions.iter().take(MOST_CONTRADICTIONS), &report.cautions);
    let item = |name: &str, words: &str, body: &str| format!("<h3>{}</h3>\n{}{body}", html(name), caption(words));
    let chart = |Chart { name, caption, svg, .. }: &Chart| {
        item(name, caption, &format!("<figure role=\"img\" aria-label=\"{}\">{svg}</figure>\n", html(name)))
    };
    let sections = [
        ("Findings", list(sentences.map(|text| html(text))) + &list(report.claims.iter().map(|claim| claim.html()))),
        ("Tables", report.tables.iter().map(|table| item(&table.name, &table.caption, &table.html())).collect()),
        ("Charts", report.charts.iter().map(chart).collect()),
        ("Failures", failures(&report.faults)),
        ("Notes", list(settings.texts("notes").iter().map(|note| html(note)))),
        ("Assumptions", list(settings.texts("assumptions").iter().map(|choice| html(choice)))),
        ("Provenance", provenance(runs)),
        ("Repeating a run", commands(runs)),
        ("The best setting", report.winners.iter().map(|lines| preformatted(lines) + "\n").collect()),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (index, (name, content)) in sections.iter().enumerate().filter(|(_, section)| !section.1.is_empty()) {
        links += &format!("<a href=\"#part-{index}\">{name}</a> ");
        body += &format!("<h2 id=\"part-{index}\">{name}</h2>\n{content}");
    }
    let description = settings.optional_text("description").map(|words| format!("<p>{}</p>\n", html(words)));
    document(runs.experiment.title(), &format!("{}<nav>{links}</nav>\n{body}", description.unwrap_or_default()))
}

fn preformatted(lines: &str) -> String {
    format!("<pre>{}</pre>", lines.lines().map(html).join("\n"))
}

fn folded(title: &str, body: &str) -> String {
    format!("<details><summary>{}</summary>{body}</details>\n", html(title))
}

fn failures(faults: &[Fault]) -> String {
    if faults.is_empty() {
        return "<p>No run failed or was invalid.</p>\n".into();
    }
    let mut grid = Grid::new("failures", "", &["run", "error", "log"]);
    for fault in faults.iter().take(MOST_FAULTS) {
        grid.push([&fault.job, &fault.error, &fault.log].map(|words| words.as_str().into()));
    }
    caption("`hublab run --retry` runs these again.") + &grid.html()
}

fn provenance(runs: &Runs<'_>) -> String {
    let experiment = runs.experiment;
    let mut grid = Grid::new("provenance", "", &["build", "machine", "runs", "seconds"]);
    for (values, rows) in runs.group(&runs.select(None), &["build", "machine"].map(Expression::fixed)) {
        grid.push(chain(values, [rows.len().into(), runs.of(&rows).map(Run::time).sum::<f64>().into()]));
    }
    let datasets = experiment.sets.iter().filter_map(|set| set.dataset);
    let credits = datasets.map(|set| format!("Data set {}: {}.", set.name, set.credit)).dedup();
    let profile = (!experiment.profiles.is_empty()).then(|| format!("Profile: {}.", experiment.profiles.join(", ")));
    let mut section = grid.html() + &list(credits.chain(profile).map(|fact| html(&fact)));
    for (path, source) in experiment.sources.iter() {
        section += &folded(&path.file_name().unwrap_or_default().to_string_lossy(), &preformatted(source));
    }
    section
}

fn commands(runs: &Runs<'_>) -> String {
    let describe = |run: &Run<'_>| {
        let result =
            format!("{}: {} {}", run.job.label(runs.experiment), run.status, Datum::from(run.objective).readable());
        format!("# {}\n{}\n", html(result.trim_end()), html(&repeat::command(runs.experiment, run.job)))
    };
    let listed: String = runs.iter().take(MOST_COMMANDS).map(describe).collect();
    let how = "Run these from the experiment's folder. A run that its time limit stopped may end differently.";
    let more =
        format!(" Only the first {MOST_COMMANDS} are listed; `hublab show` prints any run's, by its key in runs.csv.");
    caption(&[how, if runs.len() > MOST_COMMANDS { &more } else { "" }].concat())
        + &folded("The command of each run", &format!("<pre>{listed}</pre>"))
}
