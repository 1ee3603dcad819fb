//! Charts: runs to figures, and figures to pictures.

mod axis;
mod diagnostics;
mod distributions;
mod figure;
mod files;
mod grouped;
mod layout;
mod render;
mod rivals;
mod traces;

use super::caption_notes;
use super::escape::file_name;
use super::map::Map;
use super::runs::Runs;
use crate::experiment::ChartSpec;
use crate::expression::{Expression, Rows};
use figure::Figure;

pub use files::convert;

const NO_INSTANCE: &str = "The instance is not to be had, so its solution cannot be drawn.";

/// More curves than this cannot be told apart.
const MOST_DEFAULT_SERIES: usize = 8;
/// A chart of traces reads each run's whole record.
const MOST_DEFAULT_TRACES: usize = 5000;

pub struct Chart {
    pub name: String,
    pub caption: String,
    pub svg: String,
    /// Where the index shows it, if anywhere.
    pub featured: String,
    /// The store keeps a public file only by name, and without it a network cannot be drawn again.
    pub lacks_instance: bool,
}

pub(super) fn build(runs: &Runs<'_>) -> Vec<Chart> {
    let mut charts = Vec::new();
    for spec in runs.study.experiment.charts.iter().chain(&suitable(runs)) {
        let settings = &spec.settings;
        let mut caption = Vec::from_iter(settings.optional_text("caption").map(str::to_owned));
        let (mut figure, mut audit) = runs.audited(|| {
            let rows = runs.select(spec.filter.as_ref());
            let has_target = matches!(settings.text("kind"), "profile" | "target") && spec.value.is_none();
            let has_gaps = has_target || caption_notes::reads_reference(spec.y.iter().chain(&spec.value));
            caption.extend(
                caption_notes::sentences(runs, &rows, has_gaps)
                    .into_iter()
                    .filter(|_| settings.text("kind") != "network"),
            );
            match settings.text("kind") {
                "line" | "bar" | "box" | "scatter" => grouped::series_chart(spec, runs, &rows),
                "heatmap" => grouped::heat_map(spec, runs, &rows),
                "convergence" => traces::convergence(spec, runs, &rows),
                "profile" => distributions::performance_profile(spec, runs, &rows),
                "target" => distributions::time_to_target(spec, runs, &rows),
                "cactus" => rivals::cactus(spec, runs, &rows),
                "versus" => rivals::versus(spec, runs, &rows),
                "pareto" => traces::pareto_front(spec, runs, &rows),
                _ => best_network(runs, &rows),
            }
        });
        // Each kind has its own note on the runs with no solution.
        audit.lacking.values_mut().for_each(|rows| rows.retain(|&row| runs[row].record.outcome.objective.is_some()));
        figure.notes.extend(runs.omissions(&audit));
        figure.title = settings.optional_text("title").unwrap_or_default().into();
        for (axis, name) in [(&mut figure.x, "x"), (&mut figure.y, "y")] {
            settings.optional_text(&format!("{name}_label")).into_iter().for_each(|label| axis.label = label.into());
            axis.is_log =
                if settings.has(&format!("{name}_log")) { settings.flag(&format!("{name}_log")) } else { axis.is_log };
        }
        charts.push(Chart {
            name: settings.text("name").into(),
            caption: caption.join(" "),
            featured: settings.optional_text("featured").unwrap_or_default().into(),
            svg: render::svg(&figure),
            lacks_instance: figure.notes.iter().any(|note| note == NO_INSTANCE),
        });
    }
    for tuning in &runs.study.findings {
        let designed = tuning.effects.iter().map(|effects| {
            let caption = format!(
                "Main effects for {}, on array {}. The chosen levels are the highest.",
                tuning.name, effects.array
            );
            ("effects", caption, diagnostics::main_effects(effects))
        });
        let learnt = tuning.diagnostics(&runs.study.experiment).into_iter().flat_map(diagnostics::figures);
        for (part, caption, figure) in
            designed.chain(learnt.map(|(part, caption, figure)| (part, caption.into(), figure)))
        {
            let mut name = format!("{}-{part}", file_name(&tuning.name));
            while charts.iter().any(|chart| chart.name == name) {
                name.push_str("-2");
            }
            charts.push(Chart {
                name,
                caption,
                svg: render::svg(&figure),
                featured: String::new(),
                lacks_instance: false,
            });
        }
    }
    charts
}

/// The charts of an experiment that names no tables and no charts.
fn suitable(runs: &Runs<'_>) -> Vec<ChartSpec> {
    let experiment = &runs.study.experiment;
    if !(experiment.tables.is_empty() && experiment.charts.is_empty()) {
        return Vec::new();
    }
    let settings = runs.group(&runs.select(None), &[Expression::fixed("setting")]);
    let provers = settings.iter().filter(|setting| setting.1.iter().any(|&row| runs.is_solved(row))).count();
    let has_traces = runs.len() <= MOST_DEFAULT_TRACES && runs.iter().any(|run| run.record.incumbents > Some(1));
    let kinds = [("cactus", provers > 0), ("versus", provers > 0 && settings.len() == 2), ("convergence", has_traces)];
    let fitting = kinds.into_iter().filter(|kind| kind.1 && settings.len() <= MOST_DEFAULT_SERIES);
    fitting.map(|kind| ChartSpec::plain(kind.0)).collect()
}

/// The best solution of the first instance that has one.
fn best_network(runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let has_nodes = |row: usize| runs.study.experiment.instances[runs[row].job.instance].scalars.get("nodes").is_some();
    let solved: Vec<usize> =
        rows.iter().copied().filter(|&row| runs[row].record.outcome.checked && has_nodes(row)).collect();
    let best =
        solved.chunk_by(|&a, &b| runs[a].job.instance == runs[b].job.instance).next().and_then(|rows| runs.best(rows));
    let Some(row) = best else { return Figure::default() };
    let Some((loaded, plan)) = runs.plan(row) else {
        return Figure { notes: vec![NO_INSTANCE.into()], ..Figure::default() };
    };
    let (job, objective) = (runs[row].job.label(&runs.study.experiment), runs.datum("objective", row).readable());
    Figure {
        map: Some(Map::new(&loaded.0, plan)),
        notes: vec![format!("{job}: objective {objective}.")],
        ..Figure::default()
    }
}
