//! `report.html`.

use super::escape::html as text;
use super::markup::{caption, document, list};
use super::runs::Runs;
use super::{Claim, Grid, Report, repeat};
use crate::expression::{Datum, Expression, Rows};

const MOST_LISTED: usize = 5000;

pub fn claim_item(claim: &Claim) -> String {
    let class = if claim.holds_in_part() { "partly".into() } else { format!("{:?}", claim.verdict).to_lowercase() };
    let required = if claim.is_required { " (required)" } else { "" };
    format!(
        "<span class=\"verdict {class}\">{}</span> {}{required}{}",
        claim.outcome(),
        text(&claim.statement),
        caption(&claim.evidence)
    )
}

pub fn page(runs: &Runs<'_>, report: &Report) -> String {
    let experiment = &runs.study.experiment;
    let doubts = report.contradictions.iter().take(20).chain(&report.cautions);
    let sentences = report.findings.iter().chain(doubts).map(|sentence| text(sentence));
    let tables = report
        .tables
        .iter()
        .map(|table| format!("<h3>{}</h3>\n{}{}", text(&table.name), caption(&table.caption), table.html()));
    let charts = report.charts.iter().map(|chart| {
        format!(
            "<h3>{}</h3>\n{}<figure role=\"img\" aria-label=\"{0}\">{}</figure>\n",
            text(&chart.name),
            caption(&chart.caption),
            chart.svg
        )
    });
    let sections = [
        ("Findings", list(sentences) + &list(report.claims.iter().map(claim_item))),
        ("Tables", tables.collect()),
        ("Charts", charts.collect()),
        ("Failures", failures(report)),
        ("Notes", list(experiment.settings.texts("notes").iter().map(|note| text(note)))),
        ("Assumptions", list(experiment.settings.texts("assumptions").iter().map(|choice| text(choice)))),
        ("Provenance", provenance(runs)),
        ("Repeating a run", commands(runs)),
        (
            "The best setting",
            report.winners.iter().map(|lines| format!("<pre>{}</pre>\n", preformatted(lines))).collect(),
        ),
    ];
    let shown = || sections.iter().enumerate().filter(|(_, section)| !section.1.is_empty());
    let description = experiment
        .settings
        .optional_text("description")
        .map(|words| format!("<p>{}</p>\n", text(words)))
        .unwrap_or_default();
    let links: String = shown().map(|(index, (name, _))| format!("<a href=\"#part-{index}\">{name}</a> ")).collect();
    let body: String =
        shown().map(|(index, (name, content))| format!("<h2 id=\"part-{index}\">{name}</h2>\n{content}")).collect();
    document(experiment.title(), &format!("{description}<nav>{links}</nav>\n{body}"))
}

fn preformatted(lines: &str) -> String {
    Vec::from_iter(lines.lines().map(text)).join("\n")
}

fn failures(report: &Report) -> String {
    let mut grid = Grid::new("failures", "", &["run", "error", "log"]);
    report
        .faults
        .iter()
        .take(500)
        .for_each(|(job, error, log)| grid.push([job, error, log].map(|words| words.as_str().into())));
    if report.faults.is_empty() {
        "<p>No run failed or was invalid.</p>\n".into()
    } else {
        caption("`hublab run --retry` runs these again.") + &grid.html()
    }
}

fn provenance(runs: &Runs<'_>) -> String {
    let experiment = &runs.study.experiment;
    let mut grid = Grid::new("provenance", "", &["build", "machine", "runs", "seconds"]);
    for (values, rows) in runs.group(&runs.select(None), &["build", "machine"].map(Expression::fixed)) {
        grid.push(
            values
                .into_iter()
                .chain([rows.len().into(), rows.iter().map(|&row| runs[row].seconds()).sum::<f64>().into()]),
        );
    }
    let mut facts: Vec<String> = experiment
        .sets
        .iter()
        .filter_map(|set| set.dataset)
        .map(|set| format!("Data set {}: {}.", set.name, set.credit))
        .collect();
    facts.dedup();
    facts.extend((!experiment.profiles.is_empty()).then(|| format!("Profile: {}.", experiment.profiles.join(", "))));
    let source = |(path, source): (&std::path::PathBuf, &String)| {
        format!(
            "<details><summary>{}</summary><pre>{}</pre></details>\n",
            text(&path.file_name().unwrap_or_default().to_string_lossy()),
            preformatted(source)
        )
    };
    grid.html()
        + &list(facts.iter().map(|fact| text(fact)))
        + &experiment.sources.iter().map(source).collect::<String>()
}

fn commands(runs: &Runs<'_>) -> String {
    let experiment = &runs.study.experiment;
    let describe = |row: usize| {
        let result =
            [runs.datum("status", row), runs.datum("objective", row)].map(|datum: Datum| datum.readable()).join(" ");
        format!(
            "# {}: {}\n{}\n",
            text(&runs[row].job.label(experiment)),
            text(result.trim()),
            text(&repeat::command(experiment, runs[row].job))
        )
    };
    let listed: String = (0..runs.len().min(MOST_LISTED)).map(describe).collect();
    let more = if runs.len() > MOST_LISTED {
        format!(" Only the first {MOST_LISTED} are listed; `hublab show` prints any run's, by its key in runs.csv.")
    } else {
        String::new()
    };
    caption(&format!(
        "Run these from the experiment's folder. A run that its time limit stopped may end differently.{more}"
    )) + &format!("<details><summary>The command of each run</summary><pre>{listed}</pre></details>\n")
}
