//! The room around the data: title, axes, legend and notes, none of which covers it.

use itertools::{Itertools, chain};

use super::axis::{Scale, is_drawable};
use super::figure::{Figure, Mark};
use crate::report::svg::{Anchor, GREY, INK, Point, fitted, line, text, text_width};
use crate::report::wording::wrapped;

/// Twice the size that it is shown at, so that whole pixels are fine enough.
pub const WIDTH: f64 = 1600.0;
pub const HEIGHT: f64 = 1000.0;
pub const TEXT: f64 = 25.0;
const TITLE: f64 = 32.0;
const LABEL: f64 = 28.0;
const NOTE: f64 = 21.0;
const NOTE_LINE: f64 = 30.0;
const MOST_NOTE_LINES: usize = 3;
const MARGIN: f64 = 24.0;
const INSIDE: f64 = WIDTH - 2.0 * MARGIN;
/// Of the ticks' names, by axis.
const WIDEST_TICK: [f64; 2] = [280.0, 300.0];
pub const WIDEST_NAME: f64 = 400.0;
pub const LEGEND_KEY: f64 = 74.0;
const FAINT: &str = "#e2e2e2";

pub struct Layout<'a> {
    figure: &'a Figure,
    scales: [Scale; 2],
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    /// The x ticks' names are too wide to lie side by side.
    is_hanging: bool,
    /// The room that each of those needs along its axis.
    tick_room: f64,
    notes: Vec<String>,
    pub is_empty: bool,
}

fn widest<'t>(texts: impl Iterator<Item = &'t String>, most: f64) -> f64 {
    texts.map(|text| text_width(text, TEXT)).fold(0.0, f64::max).min(most)
}

/// Text that is cut to its `room`.
pub fn label(words: &str, room: f64, at: Point, size: f64, anchor: Anchor) -> String {
    text(&fitted(words, size, room), at, size, anchor, INK)
}

impl<'a> Layout<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        let is_shown = |&[x, y]: &Point| is_drawable(x, &figure.x) && is_drawable(y, &figure.y);
        let (points, hidden): (Vec<Point>, Vec<Point>) = figure.marks().flat_map(Mark::extent).partition(is_shown);
        let has_bars = figure.marks().any(|mark| matches!(mark, Mark::Bar { .. }));
        let (xs, ys): (Vec<f64>, Vec<f64>) = points.iter().map(|&[x, y]| (x, y)).unzip();
        let scales = [Scale::new(&figure.x, &xs, false), Scale::new(&figure.y, &ys, has_bars)];

        let omission = "Values that the axes cannot show, such as zero on a logarithmic one, are left out.";
        let notes = chain(figure.notes.iter().map(String::as_str), (!hidden.is_empty()).then_some(omission));
        let lines = |note| wrapped(note, |line| text_width(line, NOTE) <= INSIDE).into_iter().take(MOST_NOTE_LINES);
        let notes = notes.flat_map(lines).collect_vec();

        let legend = match widest(figure.series.iter().map(|series| &series.name), WIDEST_NAME) {
            _ if !figure.colour_label.is_empty() => 240.0,
            0.0 => 40.0,
            names => names + LEGEND_KEY + MARGIN,
        };
        let [x_names, y_names] = [0, 1].map(|at| widest(scales[at].ticks.iter().map(|tick| &tick.1), WIDEST_TICK[at]));
        let (left, right) = (MARGIN + 62.0 + y_names, WIDTH - MARGIN - legend);
        let is_hanging = (x_names + 10.0) * figure.x.categories.len() as f64 > right - left;
        let (tick_room, below) = if is_hanging { (TEXT + 3.0, x_names) } else { (x_names + 10.0, TEXT) };
        let top = MARGIN + if figure.title.is_empty() { 10.0 } else { 60.0 };
        let bottom = HEIGHT - MARGIN - 62.0 - below - NOTE_LINE * notes.len() as f64;
        Self { figure, scales, left, right, top, bottom, is_hanging, tick_room, notes, is_empty: points.is_empty() }
    }

    /// In pixels, without those that the axes cannot show.
    pub fn placed(&self, points: &[Point]) -> Vec<Point> {
        let shown = points.iter().filter(|[x, y]| is_drawable(*x, &self.figure.x) && is_drawable(*y, &self.figure.y));
        shown.map(|&[x, y]| self.at(x, y)).collect()
    }

    /// In whole pixels, moved to the frame if it is outside.
    pub fn at(&self, x: f64, y: f64) -> Point {
        let x = self.left + (self.right - self.left) * self.scales[0].share(x);
        let y = self.bottom - (self.bottom - self.top) * self.scales[1].share(y);
        [x.round(), y.round()]
    }

    pub fn frame(&self) -> String {
        let Self { figure, left, right, top, bottom, .. } = *self;
        let (centre, middle) = ((left + right) / 2.0, (top + bottom) / 2.0);
        let mut svg = label(&figure.title, INSIDE, [WIDTH / 2.0, MARGIN + 20.0], TITLE, Anchor::Centre);
        let notes_top = HEIGHT - MARGIN - NOTE_LINE * self.notes.len() as f64;
        for (count, note) in self.notes.iter().enumerate() {
            let at = [MARGIN, notes_top + 20.0 + NOTE_LINE * count as f64];
            svg += &text(&fitted(note, NOTE, INSIDE), at, NOTE, Anchor::Left, GREY);
        }
        if self.is_empty {
            return svg + &text("no data", [centre, middle], LABEL, Anchor::Centre, GREY);
        }
        // Categories are thinned until their names no longer touch.
        let ticks = |axis: usize, each: f64, room: f64| {
            let ticks = &self.scales[axis].ticks;
            ticks.iter().step_by((ticks.len() as f64 * each / room).ceil().max(1.0) as usize)
        };
        for (value, name) in ticks(1, TEXT + 3.0, bottom - top) {
            let [_, y] = self.at(0.0, *value);
            svg += &line(&[[left, y], [right, y]], FAINT, 2.0, "");
            svg += &label(name, WIDEST_TICK[1], [left - 14.0, y], TEXT, Anchor::Right);
        }
        let (drop, anchor) = if self.is_hanging { (14.0, Anchor::Hanging) } else { (28.0, Anchor::Centre) };
        for (value, name) in ticks(0, self.tick_room, right - left) {
            let [x, _] = self.at(*value, 0.0);
            svg += &line(&[[x, bottom], [x, bottom + 8.0]], INK, 2.0, "");
            svg += &label(name, WIDEST_TICK[0], [x, bottom + drop], TEXT, anchor);
        }
        for (position, name) in &figure.x.groups {
            let room = (right - left) / figure.x.groups.len() as f64;
            svg += &label(name, room, [self.at(*position, 0.0)[0], notes_top - 14.0], TEXT, Anchor::Centre);
        }
        svg += &line(&[[left, top], [left, bottom], [right, bottom]], INK, 2.0, "");
        svg += &label(&figure.x.label, right - left, [centre, notes_top - 14.0], LABEL, Anchor::Centre);
        svg + &label(&figure.y.label, bottom - top, [MARGIN + 14.0, middle], LABEL, Anchor::Upright)
    }
}
