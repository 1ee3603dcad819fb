//! The room around the data: title, axes and legend. Lengths are in 25ths of the font's size.

use super::axis::{Scale, is_drawable};
use super::figure::{Axis, Figure, Mark};
use super::legend::{Legend, Place};
use crate::experiment::Canvas;
use crate::report::svg::{Anchor, GREY, INK, Point, fitted, line, text, text_width};
use crate::report::wording::{counted, wrapped};

/// So that whole units are fine enough.
pub const TEXT: f64 = 25.0;
const TITLE: f64 = 28.0;
/// From one line of text to the next, as a share of its size.
const LEADING: f64 = 1.2;
const MOST_LINES: usize = 3;
const MARGIN: f64 = 8.0;
/// From an axis to its ticks' names.
const TICK: f64 = 14.0;
/// The share of the chart that a tick's name may take.
const WIDEST_TICK: f64 = 0.3;
const FAINT: &str = "#dedede";

pub struct Layout<'a> {
    figure: &'a Figure,
    scales: [Scale; 2],
    pub size: Point,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    pub legend: Legend<'a>,
    /// The lines of the title, and of each axis's label.
    texts: [Vec<String>; 3],
    /// By axis, the width of its ticks' names.
    names: Point,
    /// The x ticks' names are too wide to lie side by side.
    is_hanging: bool,
    /// What the axes cannot show.
    pub notes: Vec<String>,
    pub is_empty: bool,
}

/// Text that is cut to its `room`.
pub fn label(words: &str, room: f64, at: Point, size: f64, anchor: Anchor) -> String {
    text(&fitted(words, size, room), at, size, anchor, INK)
}

/// Broken to fit its `room`, and cut if that takes too many lines.
fn lines(words: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines = wrapped(words, |line| text_width(line, size) <= room);
    let rest = lines.split_off(lines.len().min(MOST_LINES) - 1).join(" ");
    lines.iter().chain([&rest]).filter(|line| !line.is_empty()).map(|line| fitted(line, size, room)).collect()
}

fn depth(lines: &[String], size: f64) -> f64 {
    LEADING * size * lines.len() as f64
}

impl<'a> Layout<'a> {
    /// `colour_bar` is the room that one needs on the right.
    pub fn new(figure: &'a Figure, canvas: &Canvas, colour_bar: f64) -> Self {
        let size @ [width, height] =
            [canvas.width, canvas.height()].map(|side| (side * TEXT / canvas.font_size).round());
        let is_shown = |&[x, y]: &Point| is_drawable(x, &figure.x) && is_drawable(y, &figure.y);
        let (points, hidden): (Vec<Point>, Vec<Point>) = figure.marks().flat_map(Mark::extent).partition(is_shown);
        let has_bars = figure.marks().any(|mark| matches!(mark, Mark::Bar { .. }));
        let (xs, ys): (Vec<f64>, Vec<f64>) = points.iter().map(|&[x, y]| (x, y)).unzip();
        let scales = [Scale::new(&figure.x, &xs, false), Scale::new(&figure.y, &ys, has_bars)];
        let outside = points.iter().filter(|point| (0..2).any(|axis| !scales[axis].covers(point[axis]))).count();
        let omission = "Values that the axes cannot show, such as zero on a logarithmic one, are left out.";
        let mut notes = Vec::from_iter((!hidden.is_empty()).then(|| omission.into()));
        notes.extend((outside > 0).then(|| format!("The axes' ranges cut off {}.", counted(outside, "point"))));

        let (legend, inside) = (Legend::new(figure, [width - 2.0 * MARGIN, height]), width - 2.0 * MARGIN);
        let widest = |axis: usize, side: f64| {
            scales[axis].ticks.iter().map(|tick| text_width(&tick.1, TEXT)).fold(0.0, f64::max).min(WIDEST_TICK * side)
        };
        let (title, y_label) =
            (lines(&figure.title, TITLE, inside), lines(&figure.y.label, TEXT, height - 2.0 * MARGIN));
        let (x_label, mut names) = (lines(&figure.x.label, TEXT, inside), [widest(0, width), widest(1, width)]);
        let left = MARGIN + depth(&y_label, TEXT) + 6.0 + names[1] + TICK;
        let beside =
            legend.room(Place::Right).max(colour_bar).max(if figure.x.categories.is_empty() { TEXT } else { 0.0 });
        let right = (width - MARGIN - beside).max(left + TEXT);
        let is_hanging = (names[0] + 10.0) * figure.x.categories.len() as f64 > right - left;
        names[0] = if is_hanging { widest(0, 1.4 * height) } else { names[0] };
        let groups = if figure.x.groups.is_empty() { 0.0 } else { LEADING * TEXT };
        let below = TICK + if is_hanging { names[0] } else { TEXT } + 6.0 + groups + depth(&x_label, TEXT);
        let top = MARGIN + depth(&title, TITLE) + legend.room(Place::Top) + 0.5 * TEXT;
        let bottom = (height - MARGIN - legend.room(Place::Bottom) - below).max(top + TEXT);
        let (texts, is_empty) = ([title, x_label, y_label], points.is_empty());
        Self { figure, scales, size, left, right, top, bottom, legend, texts, names, is_hanging, notes, is_empty }
    }

    /// Without those that the axes cannot show.
    pub fn placed(&self, points: &[Point]) -> Vec<Point> {
        let shown = points.iter().filter(|[x, y]| is_drawable(*x, &self.figure.x) && is_drawable(*y, &self.figure.y));
        shown.map(|&[x, y]| self.at(x, y)).collect()
    }

    /// In whole units.
    pub fn at(&self, x: f64, y: f64) -> Point {
        let x = self.left + (self.right - self.left) * self.scales[0].share(x);
        let y = self.bottom - (self.bottom - self.top) * self.scales[1].share(y);
        [x.round(), y.round()]
    }

    pub fn contains(&self, [x, y]: Point) -> bool {
        (self.left - 1.0..=self.right + 1.0).contains(&x) && (self.top - 1.0..=self.bottom + 1.0).contains(&y)
    }

    pub fn has_ranges(&self) -> bool {
        [&self.figure.x, &self.figure.y].into_iter().any(|axis: &Axis| axis.range.is_some())
    }

    /// The legend's upper left corner.
    pub fn legend_corner(&self) -> Point {
        let [across, down] = self.legend.size;
        let centred = self.centre(0, across) - 0.5 * across;
        match self.legend.place {
            Place::Right => [self.size[0] - MARGIN - across, self.top],
            Place::Top => [centred, MARGIN + depth(&self.texts[0], TITLE)],
            Place::Bottom => [centred, self.size[1] - MARGIN - down],
            Place::Corner([is_right, is_low]) => [
                if is_right { self.right - TICK - across } else { self.left + TICK },
                if is_low { self.bottom - TICK - down } else { self.top },
            ],
        }
    }

    /// The middle of an axis, or as near to it as something of this length can be within the chart.
    fn centre(&self, axis: usize, length: f64) -> f64 {
        let middle = 0.5 * [self.left + self.right, self.top + self.bottom][axis];
        middle.min(self.size[axis] - MARGIN - 0.5 * length).max(MARGIN + 0.5 * length)
    }

    fn titles(&self) -> String {
        let ([title, x_label, y_label], mut svg) = (&self.texts, String::new());
        let foot = self.size[1] - MARGIN - self.legend.room(Place::Bottom) - depth(x_label, TEXT);
        for (lines, size, start, axis) in
            [(title, TITLE, MARGIN, 0), (x_label, TEXT, foot, 0), (y_label, TEXT, MARGIN, 1)]
        {
            let along = self.centre(axis, lines.iter().map(|line| text_width(line, size)).fold(0.0, f64::max));
            for (line, count) in lines.iter().zip(0..) {
                let across = start + LEADING * size * (f64::from(count) + 0.5);
                let (at, anchor) = [([along, across], Anchor::Centre), ([across, along], Anchor::Upright)][axis];
                svg += &text(line, at, size, anchor, INK);
            }
        }
        for (position, name) in &self.figure.x.groups {
            let room = (self.right - self.left) / self.figure.x.groups.len() as f64;
            svg += &label(name, room, [self.at(*position, 0.0)[0], foot - 0.5 * LEADING * TEXT], TEXT, Anchor::Centre);
        }
        svg
    }

    pub fn frame(&self) -> String {
        let (Self { left, right, top, bottom, names, .. }, mut svg) = (self, self.titles());
        let [left, right, top, bottom] = [*left, *right, *top, *bottom];
        if self.is_empty {
            return svg + &text("no data", [self.centre(0, 0.0), self.centre(1, 0.0)], TEXT, Anchor::Centre, GREY);
        }
        // Ticks are thinned until their names no longer touch.
        let ticks = |axis: usize, each: f64, room: f64| {
            let ticks = &self.scales[axis].ticks;
            ticks.iter().step_by((ticks.len() as f64 * each / room).ceil().max(1.0) as usize)
        };
        for (value, name) in ticks(1, TEXT + 3.0, bottom - top) {
            let [_, y] = self.at(0.0, *value);
            svg += &line(&[[left, y], [right, y]], FAINT, 1.5, "");
            svg += &label(name, names[1], [left - TICK, y], TEXT, Anchor::Right);
        }
        let (each, drop, anchor) =
            if self.is_hanging { (TEXT + 3.0, TICK, Anchor::Hanging) } else { (names[0] + 10.0, 26.0, Anchor::Centre) };
        for (value, name) in ticks(0, each, right - left) {
            let [x, _] = self.at(*value, 0.0);
            let last = if self.is_hanging { x } else { self.size[0] - 0.5 * text_width(name, TEXT).min(names[0]) };
            svg += &line(&[[x, bottom], [x, bottom + 8.0]], INK, 2.0, "");
            svg += &label(name, names[0], [x.min(last), bottom + drop], TEXT, anchor);
        }
        svg + &line(&[[left, top], [left, bottom], [right, bottom]], INK, 2.0, "")
    }
}
