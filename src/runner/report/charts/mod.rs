//! Charts: runs to figures, and figures to pictures.

mod axis;
mod diagnostics;
mod distributions;
mod figure;
mod files;
mod front;
mod grouped;
mod layout;
mod legend;
mod render;
mod rivals;
mod taguchi;
mod traces;

use hublab_core::Plan;
use hublab_formats::Instance;
use itertools::{Itertools, chain};

use super::caption_notes;
use super::escape::file_name;
use super::grid::latex;
use super::runs::Runs;
use crate::experiment::{CENTIMETRE, Canvas, ChartSpec};
use crate::expression::{Datum, Expression, Rows, Term};
use figure::Figure;

pub use files::convert;

/// More curves than this cannot be told apart.
const MOST_DEFAULT_SERIES: usize = 8;
/// A chart of traces reads each run's whole record.
const MOST_DEFAULT_TRACES: usize = 5000;

/// Draws a solution under a title, and gives the SVG with its notes. The runner is handed this, since maps are the planner's.
pub type DrawMap = fn(&Instance, &Plan, &str, &Canvas) -> (String, Vec<String>);

#[derive(Default)]
pub struct Chart {
    pub name: String,
    pub caption: String,
    pub svg: String,
    /// The store keeps a public file only by name, and without it a network cannot be drawn again.
    pub lacks_instance: bool,
    /// In points.
    width: f64,
    label: Option<String>,
}

impl Chart {
    /// The figure's notes go into the caption.
    fn new(name: String, caption: &str, figure: &Figure, canvas: &Canvas, draw_map: DrawMap) -> Self {
        let (svg, notes) = match &figure.map {
            Some((instance, plan)) => draw_map(instance, plan, &figure.title, canvas),
            None => render::svg(figure, canvas),
        };
        let caption = chain([caption], chain(&figure.notes, &notes).map(String::as_str)).join(" ").trim().into();
        Self { name, caption, svg, lacks_instance: figure.lacks_instance, width: canvas.width, label: None }
    }

    /// A float that finds the picture of this format beside itself. `None` if LaTeX cannot name that file.
    pub fn latex(&self, format: &str) -> Option<String> {
        let (name, width) = (&self.name, format!("{:.2}cm", self.width / CENTIMETRE));
        let label = self.label.clone().unwrap_or_else(|| format!("fig:{}", file_name(name)));
        let caption =
            if self.caption.is_empty() { &Term::of_name(&name.replace('-', "_")).heading() } else { &self.caption };
        let body = format!(
            "\\graphicspath{{{{\\CurrentFilePath/}}}}\n\
             \\includegraphics[width=\\ifdim {width}>\\linewidth\\linewidth\\else {width}\\fi]{{{name}.{format}}}\n\
             \\caption{{{}}}\\label{{{label}}}\n",
            latex::escape(caption)
        );
        let float = latex::float("figure", self.width > latex::WIDEST_COLUMN, &body);
        (!name.contains(['%', '#', '{', '}', '^', '~', '"']))
            .then(|| format!("% Needs \\usepackage{{graphicx}}.\n{float}"))
    }
}

pub(super) fn build(runs: &Runs<'_>, draw_map: DrawMap) -> Vec<Chart> {
    let mut charts =
        chain(&runs.experiment.charts, &suitable(runs)).map(|own| chart(own, runs, draw_map)).collect_vec();
    for tuning in &runs.study.findings {
        let learnt = tuning.diagnostics(runs.experiment).into_iter().flat_map(diagnostics::figures);
        let learnt = learnt.map(|(part, caption, figure)| (part.into(), caption.into(), figure));
        for (part, caption, figure) in chain!(taguchi::figures(tuning), learnt, front::figures(tuning, runs)) {
            let mut name = format!("{}-{part}", file_name(&tuning.name));
            while charts.iter().any(|chart| chart.name == name) {
                name.push_str("-2");
            }
            charts.push(Chart::new(name, &caption, &figure, &Canvas::default(), draw_map));
        }
    }
    charts
}

/// The charts of an experiment that names no tables and no charts.
fn suitable(runs: &Runs<'_>) -> Vec<ChartSpec> {
    if !(runs.experiment.tables.is_empty() && runs.experiment.charts.is_empty()) {
        return Vec::new();
    }
    let settings = runs.group(&runs.select(None), &[Expression::fixed("setting")]).len();
    let has_proofs = (0..runs.len()).any(|row| runs.is_solved(row));
    let has_traces = runs.len() <= MOST_DEFAULT_TRACES && runs.iter().any(|run| run.record.incumbents > Some(1));
    let kinds = [("cactus", has_proofs), ("versus", has_proofs && settings == 2), ("convergence", has_traces)];
    let fitting = kinds.into_iter().filter(|kind| kind.1 && settings <= MOST_DEFAULT_SERIES);
    fitting.map(|kind| ChartSpec::plain(kind.0)).collect()
}

fn chart(spec: &ChartSpec, runs: &Runs<'_>, draw_map: DrawMap) -> Chart {
    let (settings, kind, rows) = (&spec.settings, spec.settings.text("kind"), runs.select(spec.filter.as_ref()));
    let text = |key: &str| settings.optional_text(key).map(str::to_owned);
    let mut figure = match kind {
        "line" | "bar" | "box" | "scatter" => grouped::series_chart(spec, runs, &rows),
        "heatmap" => grouped::heat_map(spec, runs, &rows),
        "convergence" => traces::convergence(spec, runs, &rows),
        "profile" => distributions::performance_profile(spec, runs, &rows),
        "target" => distributions::time_to_target(spec, runs, &rows),
        "cactus" => rivals::cactus(spec, runs, &rows),
        "versus" => rivals::versus(spec, runs, &rows),
        "pareto" => traces::pareto_front(spec, runs, &rows),
        _ => best_network(runs, &rows).unwrap_or_default(),
    };
    // Each kind has its own note on the runs with no solution.
    runs.audit.borrow_mut().lacking.values_mut().for_each(|rows| rows.retain(|&row| runs[row].objective.is_some()));
    figure.notes.extend(runs.omissions(&rows));
    figure.title = text("title").unwrap_or_default();
    figure.legend = text("legend").unwrap_or_default();
    for ((axis, name), range) in [(&mut figure.x, "x"), (&mut figure.y, "y")].into_iter().zip(spec.ranges) {
        let [label, log, ends] = ["label", "log", "range"].map(|key| format!("{name}_{key}"));
        text(&label).into_iter().for_each(|label| axis.label = label);
        axis.is_log = if settings.has(&log) { settings.flag(&log) } else { axis.is_log };
        axis.range = range;
        if range.is_some() && !axis.categories.is_empty() {
            runs.refuse(
                settings.error(&ends, "this axis has categories, and so no range; choose among them with `where`"),
            );
        } else if range.is_some_and(|range| axis.is_log && range.iter().any(|&end| end <= 0.0 && end.is_finite())) {
            runs.refuse(
                settings.error(&ends, "this axis is logarithmic, so its ends are above 0; `-inf` leaves one open"),
            );
        }
    }
    let has_target = matches!(kind, "profile" | "target") && spec.value.is_none();
    let has_gaps = has_target
        || (kind == "convergence" && runs.spans_instances(&rows))
        || chain(&spec.y, &spec.value).any(|value| caption_notes::reads_reference(runs, value));
    figure.notes.extend(if kind == "network" { Vec::new() } else { caption_notes::sentences(runs, &rows, has_gaps) });
    let chart =
        Chart::new(settings.text("name").into(), &text("caption").unwrap_or_default(), &figure, &spec.canvas, draw_map);
    Chart { label: text("label"), ..chart }
}

/// The best solution of the first instance that has one.
fn best_network(runs: &Runs<'_>, rows: &[usize]) -> Option<Figure> {
    let is_drawable = |&row: &usize| runs[row].checked && runs[row].instance.scalars.get("nodes").is_some();
    let row = runs.best(runs.by_instance(&rows.iter().copied().filter(is_drawable).collect_vec()).next()?)?;
    let (map, objective) = (runs.plan(row), Datum::from(runs[row].objective).readable());
    let note = match map {
        Some(_) => format!("{}: objective {objective}.", runs[row].job.label(runs.experiment)),
        None => "The instance is not to be had, so its solution cannot be drawn.".into(),
    };
    Some(Figure { lacks_instance: map.is_none(), map, notes: vec![note], ..Figure::default() })
}
