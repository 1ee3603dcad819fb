//! Draws a figure's marks and its legend.

use plotters::style::{BLACK, WHITE};

use super::axis::Scale;
use super::figure::{Axis, Figure, Mark};
use super::layout::{LEGEND_KEY, Layout, TEXT};
use crate::expression::Datum;
use crate::report::canvas::{self, Anchor, Canvas, GREY, INK, Point, colour, fitted, heat, text_width};

const LINE: u32 = 4;
const MARKER: f64 = 8.0;
/// A dense line gets about this many markers.
const MARKERS_ON_A_LINE: usize = 12;
const LEGEND_ROW: f64 = 38.0;

pub fn svg(figure: &Figure) -> String {
    if let Some(map) = &figure.map {
        return map.svg(&figure.title, &figure.notes);
    }
    let layout = Layout::new(figure);
    let tiles = figure
        .series
        .iter()
        .flat_map(|series| &series.marks)
        .filter_map(|mark| if let Mark::Tile { value, .. } = mark { Some(*value) } else { None });
    let colours = Scale::new(
        &Axis::default(),
        &tiles.filter(|&value| super::axis::is_drawable(value, &Axis::default())).collect::<Vec<_>>(),
        false,
    );
    canvas::draw(|canvas| {
        layout.draw_frame(canvas);
        let painter = Painter { canvas, layout: &layout, colours: &colours };
        // Bands go under every line.
        for bands in [true, false] {
            for series in &figure.series {
                series
                    .marks
                    .iter()
                    .filter(|mark| matches!(mark, Mark::Band(_)) == bands)
                    .for_each(|mark| painter.mark(mark, series.style));
            }
        }
        match (layout.is_empty, figure.colour_label.as_str()) {
            (true, _) => {}
            (_, "") => painter.legend(figure),
            (_, label) => painter.colour_bar(label),
        }
    })
}

struct Painter<'a, 'svg> {
    canvas: &'a Canvas<'svg>,
    layout: &'a Layout<'a>,
    colours: &'a Scale,
}

impl Painter<'_, '_> {
    fn placed(&self, points: &[Point]) -> Vec<Point> {
        points.iter().filter_map(|&point| self.layout.place(point)).collect()
    }

    /// Markers tell lines apart without colour; `style` staggers them.
    fn markers(&self, points: &[Point], style: usize, most: usize) {
        let stride = points.len().div_ceil(most).max(1);
        points
            .iter()
            .skip(style % stride)
            .step_by(stride)
            .for_each(|&point| self.canvas.marker(point, style, colour(style), MARKER));
    }

    fn mark(&self, mark: &Mark, style: usize) {
        let (canvas, ink, at) = (self.canvas, colour(style), |x: f64, y: f64| self.layout.clamped([x, y]));
        match mark {
            Mark::Line(points) => {
                canvas.line(&self.placed(points), ink, LINE);
                self.markers(&self.placed(points), style, 4 * MARKERS_ON_A_LINE);
            }
            Mark::Guide(points) => canvas.dashed_line(&self.placed(points), GREY, LINE / 2),
            Mark::Steps { points, is_dashed } => self.steps(&self.placed(points), style, *is_dashed),
            Mark::Band(edges) => {
                let outline: Vec<Point> =
                    edges.iter().map(|edge| edge[0]).chain(edges.iter().rev().map(|edge| edge[1])).collect();
                canvas.polygon(&outline.iter().map(|point| at(point[0], point[1])).collect::<Vec<_>>(), ink, 0.16);
            }
            Mark::Points(points) => {
                let mut seen = std::collections::HashSet::new();
                self.markers(
                    &self
                        .placed(points)
                        .into_iter()
                        .filter(|point| seen.insert(point.map(|part| part as i32 / 3)))
                        .collect::<Vec<_>>(),
                    style,
                    usize::MAX,
                );
            }
            Mark::Bar { x, width, y } => {
                let Some(top) = self.layout.place([*x, *y]) else { return };
                canvas.rectangle(at(x - width / 2.0, *y), at(x + width / 2.0, 0.0), ink, 1.0);
                // The marker also shows a bar of zero height.
                canvas.marker(
                    top,
                    style,
                    INK,
                    (0.25 * (at(x + width / 2.0, 0.0)[0] - at(x - width / 2.0, 0.0)[0])).clamp(1.0, 6.0),
                );
            }
            Mark::Box { x, width, levels: [low, first, median, third, high] } => {
                let (left, right) = (x - 0.4 * width, x + 0.4 * width);
                canvas.rectangle(at(left, *first), at(right, *third), ink, 0.3);
                canvas.line(
                    &[at(left, *first), at(right, *first), at(right, *third), at(left, *third), at(left, *first)],
                    ink,
                    2,
                );
                [(low, first), (third, high)]
                    .into_iter()
                    .for_each(|(from, to)| canvas.line(&[at(*x, *from), at(*x, *to)], ink, 2));
                canvas.line(&[at(left, *median), at(right, *median)], ink, LINE);
                canvas.marker(at(*x, *median), style, ink, 6.0);
            }
            Mark::Tile { at: [x, y], value } => {
                let (corner, other, share) = (at(x - 0.5, y + 0.5), at(x + 0.5, y - 0.5), self.colours.share(*value));
                canvas.rectangle(corner, other, heat(share), 1.0);
                let text = Datum::from(*value).readable();
                if text_width(&text, 21.0) + 6.0 < other[0] - corner[0] && other[1] - corner[1] > 26.0 {
                    canvas.text(&text, at(*x, *y), 21.0, Anchor::Centre, if share > 0.6 { INK } else { WHITE });
                }
            }
        }
    }

    fn steps(&self, points: &[Point], style: usize, is_dashed: bool) {
        let corners: Vec<Point> = points
            .iter()
            .take(1)
            .copied()
            .chain(points.windows(2).flat_map(|pair| [[pair[1][0], pair[0][1]], pair[1]]))
            .collect();
        // A dashed curve has no markers, so a lone point of it is drawn as one dash.
        if let Some(&[x, y]) = points.first().filter(|first| is_dashed && points.iter().all(|point| point == *first)) {
            return self.canvas.line(&[[x - MARKER, y], [x + MARKER, y]], colour(style), LINE);
        }
        if is_dashed {
            return self.canvas.dashed_line(&corners, colour(style), LINE);
        }
        self.canvas.line(&corners, colour(style), LINE);
        // Evenly along the axis, since the steps themselves bunch up.
        let spacing = (self.layout.right - self.layout.left) / MARKERS_ON_A_LINE as f64;
        let positions =
            (0..MARKERS_ON_A_LINE).map(|count| self.layout.left + spacing * (count as f64 + (style % 7) as f64 / 7.0));
        let on_line = positions
            .filter_map(|x| Some([x, points.windows(2).find(|pair| pair[0][0] <= x && x < pair[1][0])?[0][1]]));
        self.markers(&on_line.chain(points.last().copied()).collect::<Vec<_>>(), style, usize::MAX);
    }

    fn legend(&self, figure: &Figure) {
        let (canvas, left) = (self.canvas, self.layout.right + 24.0);
        let named: Vec<_> = figure.series.iter().filter(|series| !series.name.is_empty()).collect();
        let room = ((self.layout.bottom - self.layout.top) / LEGEND_ROW) as usize;
        for (row, series) in named.iter().enumerate().take(room) {
            let (y, style) = (self.layout.top + LEGEND_ROW * (row as f64 + 0.5), series.style);
            if row + 1 == room && named.len() > room {
                return canvas.text(&format!("and {} more", named.len() - row), [left, y], TEXT, Anchor::Left, GREY);
            }
            let (ends, middle) = ([[left, y], [left + LEGEND_KEY - 14.0, y]], [left + (LEGEND_KEY - 14.0) / 2.0, y]);
            match series.marks.last() {
                Some(Mark::Steps { is_dashed: true, .. }) => canvas.dashed_line(&ends, colour(style), LINE),
                Some(Mark::Guide(_)) => canvas.dashed_line(&ends, GREY, LINE / 2),
                Some(Mark::Bar { .. }) => {
                    canvas.rectangle([left + 8.0, y - 12.0], [ends[1][0] - 8.0, y + 12.0], colour(style), 1.0);
                    canvas.marker(middle, style, if colour(style) == BLACK { WHITE } else { INK }, 6.0);
                }
                other => {
                    if !matches!(other, Some(Mark::Points(_))) {
                        canvas.line(&ends, colour(style), LINE);
                    }
                    canvas.marker(middle, style, colour(style), MARKER);
                }
            }
            canvas.text(&self.layout.legend_name(&series.name), [left + LEGEND_KEY, y], TEXT, Anchor::Left, INK);
        }
    }

    fn colour_bar(&self, label: &str) {
        const BANDS: i32 = 48;
        let Layout { right, top, bottom, .. } = *self.layout;
        let height = |share: f64| bottom - share * (bottom - top);
        for [from, to] in (0..BANDS).map(|band| [band, band + 1].map(|edge| f64::from(edge) / f64::from(BANDS))) {
            self.canvas.rectangle([right + 24.0, height(from)], [right + 54.0, height(to) - 1.0], heat(from), 1.0);
        }
        for (value, name) in &self.colours.ticks {
            self.canvas.text(
                &fitted(name, TEXT, 160.0),
                [right + 62.0, height(self.colours.share(*value))],
                TEXT,
                Anchor::Left,
                INK,
            );
        }
        self.canvas.text(&fitted(label, TEXT, bottom - top), [right + 236.0, height(0.5)], TEXT, Anchor::Upright, INK);
    }
}

#[cfg(test)]
mod tests {
    use super::super::figure::Series;
    use super::*;

    #[test]
    fn awkward_data_still_gives_a_valid_picture() {
        let samples: [&[f64]; 7] = [
            &[],
            &[0.0],
            &[5.0, 5.0],
            &[f64::NAN, f64::INFINITY],
            &[-f64::MAX, f64::MAX, 1.0],
            &[1e-320, 0.0],
            &[1e299, -1e299, 1e-299],
        ];
        for (values, is_log) in samples.into_iter().flat_map(|values| [(values, false), (values, true)]) {
            let points: Vec<Point> = values.iter().map(|&value| [value, value]).collect();
            let mut marks = vec![
                Mark::Line(points.clone()),
                Mark::Steps { points: points.clone(), is_dashed: true },
                Mark::Band(points.iter().map(|&point| [point; 2]).collect()),
            ];
            marks.extend(values.iter().flat_map(|&y| {
                [
                    Mark::Bar { x: 1.0, width: 1.0, y },
                    Mark::Box { x: 1.0, width: 1.0, levels: [y; 5] },
                    Mark::Tile { at: [1.0, 1.0], value: y },
                ]
            }));
            let axis = || Axis { is_log, ..Axis::named("<a&b>\u{1}") };
            let picture = svg(&Figure {
                x: axis(),
                y: axis(),
                series: vec![Series { name: "</text>".into(), style: 3, marks }],
                ..Figure::default()
            });
            assert!(!picture.contains("NaN") && !picture.contains(" dy=") && picture.len() < 50_000);
            assert!(super::super::convert(&picture, "pdf").unwrap().starts_with(b"%PDF"));
        }
    }
}
