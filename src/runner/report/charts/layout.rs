//! The room around the data: title, axes, legend and notes, none of which covers it.

use super::axis::{Scale, is_drawable};
use super::figure::{Figure, Mark};
use crate::report::canvas::{Anchor, Canvas, FAINT, GREY, HEIGHT, INK, Point, WIDTH, fitted, text_width};
use crate::report::wrapping::wrapped;

pub const TEXT: f64 = 25.0;
const LABEL: f64 = 28.0;
const NOTE: f64 = 21.0;
const MOST_NOTE_LINES: usize = 3;
const MARGIN: f64 = 24.0;
const WIDEST_NAME: f64 = 400.0;
pub const LEGEND_KEY: f64 = 74.0;

pub struct Layout<'a> {
    figure: &'a Figure,
    pub scales: [Scale; 2],
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    /// The x ticks' names are too wide to lie side by side.
    is_hanging: bool,
    notes: Vec<String>,
    pub is_empty: bool,
}

fn widest<'t>(texts: impl Iterator<Item = &'t String>, most: f64) -> f64 {
    texts.map(|text| text_width(text, TEXT)).fold(0.0, f64::max).min(most)
}

impl<'a> Layout<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        let marks = || figure.series.iter().flat_map(|series| &series.marks);
        let all: Vec<Point> = marks().flat_map(Mark::extent).collect();
        let points: Vec<Point> = all
            .iter()
            .copied()
            .filter(|point| is_drawable(point[0], &figure.x) && is_drawable(point[1], &figure.y))
            .collect();
        let has_bars = marks().any(|mark| matches!(mark, Mark::Bar { .. }));
        let scales = [(0, &figure.x), (1, &figure.y)].map(|(at, axis)| {
            Scale::new(axis, &points.iter().map(|point| point[at]).collect::<Vec<_>>(), has_bars && at == 1)
        });
        let mut notes = figure.notes.clone();
        notes.extend(
            (points.len() < all.len())
                .then(|| "Values that the axes cannot show, such as zero on a logarithmic one, are left out.".into()),
        );

        let lines = |note: &String| wrapped(note, |line| text_width(line, NOTE) <= WIDTH - 2.0 * MARGIN);
        let notes = Vec::from_iter(notes.iter().flat_map(|note| lines(note).into_iter().take(MOST_NOTE_LINES)));

        let names = widest(figure.series.iter().map(|series| &series.name), WIDEST_NAME);
        let legend = if figure.colour_label.is_empty() {
            if names > 0.0 { names + LEGEND_KEY + MARGIN } else { 40.0 }
        } else {
            240.0
        };
        let left = MARGIN + 62.0 + widest(scales[1].ticks.iter().map(|tick| &tick.1), 300.0);
        let right = WIDTH - MARGIN - legend;
        let tick_width = widest(scales[0].ticks.iter().map(|tick| &tick.1), 280.0);
        let is_hanging =
            (tick_width + 10.0) * scales[0].ticks.len() as f64 > right - left && !figure.x.categories.is_empty();
        let below = 62.0 + if is_hanging { tick_width } else { TEXT };
        let (top, bottom) = (
            MARGIN + if figure.title.is_empty() { 10.0 } else { 60.0 },
            HEIGHT - MARGIN - below - 30.0 * notes.len() as f64,
        );
        Self { figure, scales, left, right, top, bottom, is_hanging, notes, is_empty: points.is_empty() }
    }

    /// In pixels; `None` if the axes cannot show it.
    pub fn place(&self, point: Point) -> Option<Point> {
        (is_drawable(point[0], &self.figure.x) && is_drawable(point[1], &self.figure.y)).then(|| self.clamped(point))
    }

    /// In pixels, moved to the frame if it is outside.
    pub fn clamped(&self, [x, y]: Point) -> Point {
        let (width, height) = (self.right - self.left, self.bottom - self.top);
        [
            (self.left + self.right) / 2.0 + width * (self.scales[0].share(x) - 0.5),
            (self.top + self.bottom) / 2.0 - height * (self.scales[1].share(y) - 0.5),
        ]
    }

    pub fn draw_frame(&self, canvas: &Canvas<'_>) {
        let (figure, middle) = (self.figure, [(self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0]);
        canvas.text(
            &fitted(&figure.title, 32.0, WIDTH - 2.0 * MARGIN),
            [WIDTH / 2.0, MARGIN + 20.0],
            32.0,
            Anchor::Centre,
            INK,
        );
        let notes_top = HEIGHT - MARGIN - 30.0 * self.notes.len() as f64;
        for (line, note) in self.notes.iter().enumerate() {
            canvas.text(
                &fitted(note, NOTE, WIDTH - 2.0 * MARGIN),
                [MARGIN, notes_top + 20.0 + 30.0 * line as f64],
                NOTE,
                Anchor::Left,
                GREY,
            );
        }
        if self.is_empty {
            return canvas.text("no data", middle, LABEL, Anchor::Centre, GREY);
        }
        // Categories are thinned until their names no longer touch.
        let stride = |axis: usize, room: f64| {
            (self.scales[axis].ticks.len() as f64 * (TEXT + 3.0) / room).ceil().max(1.0) as usize
        };
        for (value, name) in self.scales[1].ticks.iter().step_by(stride(1, self.bottom - self.top)) {
            let y = self.clamped([0.0, *value])[1];
            canvas.line(&[[self.left, y], [self.right, y]], FAINT, 2);
            canvas.text(&fitted(name, TEXT, 300.0), [self.left - 14.0, y], TEXT, Anchor::Right, INK);
        }
        let crowding = if self.is_hanging {
            1.0
        } else {
            (widest(self.scales[0].ticks.iter().map(|tick| &tick.1), 280.0) + 10.0) / (TEXT + 3.0)
        };
        for (value, name) in self.scales[0].ticks.iter().step_by(stride(0, (self.right - self.left) / crowding)) {
            let x = self.clamped([*value, 0.0])[0];
            canvas.line(&[[x, self.bottom], [x, self.bottom + 8.0]], INK, 2);
            let (drop, anchor) = if self.is_hanging { (14.0, Anchor::Hanging) } else { (28.0, Anchor::Centre) };
            canvas.text(&fitted(name, TEXT, 280.0), [x, self.bottom + drop], TEXT, anchor, INK);
        }
        canvas.line(&[[self.left, self.top], [self.left, self.bottom], [self.right, self.bottom]], INK, 2);
        canvas.text(
            &fitted(&figure.x.label, LABEL, self.right - self.left),
            [middle[0], notes_top - 14.0],
            LABEL,
            Anchor::Centre,
            INK,
        );
        canvas.text(
            &fitted(&figure.y.label, LABEL, self.bottom - self.top),
            [MARGIN + 14.0, middle[1]],
            LABEL,
            Anchor::Upright,
            INK,
        );
        for (position, name) in &figure.x.groups {
            let room = (self.right - self.left) / figure.x.groups.len() as f64;
            canvas.text(
                &fitted(name, TEXT, room),
                [self.clamped([*position, 0.0])[0], notes_top - 14.0],
                TEXT,
                Anchor::Centre,
                INK,
            );
        }
    }

    pub fn legend_name(&self, name: &str) -> String {
        fitted(name, TEXT, WIDEST_NAME)
    }
}
