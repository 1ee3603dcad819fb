//! Draws a figure's marks and its legend.

use itertools::{Itertools, chain};

use super::axis::{Scale, is_drawable};
use super::figure::{Axis, Figure, Mark, Series};
use super::layout::{Layout, TEXT, label};
use super::legend::{KEY, Place};
use super::traces::staircase;
use crate::experiment::Canvas;
use crate::expression::Datum;
use crate::report::svg::{Anchor, COLOURS, GREY, INK, Point, WHITE};
use crate::report::svg::{document, line, marker, polygon, rectangle, text, text_width};

const LINE: f64 = 3.5;
const DASHED: &str = " stroke-dasharray=\"14 9\"";
/// Each series' line, so that it needs no colour. A bound's is `DASHED`, and thinner.
const STROKES: [&str; 4] =
    ["", " stroke-dasharray=\"4 4\"", " stroke-dasharray=\"22 4\"", " stroke-dasharray=\"14 4 4 4\""];
const MARKER: f64 = 7.0;
const BOX_OPACITY: f64 = 0.4;
/// A dense line gets about this many markers.
const MARKERS_ON_A_LINE: usize = 12;
/// Markers are at least so far apart along a curve of steps.
const LEAST_SPACING: f64 = 100.0;
/// What is drawn over a bar, so that it needs no colour: nothing, or white strokes in a cell of 14 by 14.
const HATCHES: [&str; 7] =
    ["", "M0 14L14 0", "M0 7H14", "M0 0L14 14", "M7 0V14", "M0 14L14 0M0 0L14 14", "M0 7H14M7 0V14"];
/// From the data to a colour bar, and to the names of its ticks.
const COLOUR_BAR: [f64; 3] = [16.0, 42.0, 50.0];
/// Points on the viridis scale.
const HEAT: [[f64; 3]; 5] = [[68., 1., 84.], [59., 82., 139.], [33., 145., 140.], [94., 201., 98.], [253., 231., 37.]];

/// With the notes on what its axes cannot show.
pub fn svg(figure: &Figure, canvas: &Canvas) -> (String, Vec<String>) {
    let tiles = figure.marks().filter_map(|mark| if let Mark::Tile { value, .. } = mark { Some(*value) } else { None });
    let tiles = tiles.filter(|&value| is_drawable(value, &Axis::default())).collect_vec();
    let heats = Scale::new(&Axis::default(), &tiles, false);
    let names = heats.ticks.iter().map(|tick| text_width(&tick.1, TEXT)).fold(0.0, f64::max);
    let layout = Layout::new(
        figure,
        canvas,
        if figure.colour_label.is_empty() { 0.0 } else { COLOUR_BAR[2] + names + 1.6 * TEXT },
    );
    let marks = figure.series.iter().flat_map(|series| series.marks.iter().map(move |mark| (mark, series)));
    // Bands go under every line.
    let (bands, others): (Vec<_>, Vec<_>) = marks.partition(|own| matches!(own.0, Mark::Band(_)));
    let marks = chain(bands, others).map(|(mark, series)| draw(&layout, &heats, mark, series)).join("");
    let key = match figure.colour_label.as_str() {
        _ if layout.is_empty => String::new(),
        "" => legend(&layout),
        name => colour_bar(&layout, &heats, name),
    };
    let has_bars = figure.marks().any(|mark| matches!(mark, Mark::Bar { .. } | Mark::Box { .. }));
    let styles = figure.series.iter().map(|series| series.style % HATCHES.len()).filter(|&style| has_bars && style > 0);
    let body = styles.unique().map(hatch).join("") + &layout.frame() + &clipped(&layout, marks) + &key;
    (document("chart", layout.size, [canvas.width, canvas.height()], &body), layout.notes)
}

fn clipped(layout @ &Layout { left, right, top, bottom, .. }: &Layout<'_>, marks: String) -> String {
    if !layout.has_ranges() {
        return marks;
    }
    // Charts share a page, so the name follows from the shape.
    let (name, room) = (format!("frame-{left:.0}-{right:.0}-{top:.0}-{bottom:.0}"), 1.3 * MARKER);
    let frame = rectangle([left - room, top - room], [right + room, bottom + room], INK, "");
    format!("<clipPath id=\"{name}\">{frame}</clipPath>\n<g clip-path=\"url(#{name})\">\n{marks}</g>\n")
}

fn hatch(style: usize) -> String {
    let strokes =
        format!("<path d=\"{}\" stroke=\"{WHITE}\" stroke-width=\"3\" stroke-linecap=\"square\"/>", HATCHES[style]);
    format!(
        "<pattern id=\"hatch-{style}\" width=\"14\" height=\"14\" patternUnits=\"userSpaceOnUse\">{strokes}</pattern>\n"
    )
}

/// A bar or a box. Its outline also shows one of no height.
fn block(corner: Point, other: Point, style: usize, opacity: f64) -> String {
    let (ink, hatch) = (colour(style), style % HATCHES.len());
    let over = if hatch == 0 { "none".into() } else { format!("url(#hatch-{hatch})") };
    rectangle(corner, other, ink, &format!(" fill-opacity=\"{opacity}\""))
        + &rectangle(corner, other, &over, &format!(" stroke=\"{ink}\" stroke-width=\"2\""))
}

fn colour(style: usize) -> &'static str {
    COLOURS[style % COLOURS.len()]
}

/// For a `share` from 0 to 1.
fn heat(share: f64) -> String {
    let below = ((4.0 * share) as usize).min(3);
    let mix = |(low, high): (&f64, f64)| (low + (4.0 * share - below as f64) * (high - low)) as u8;
    format!("#{:02x}", HEAT[below].iter().zip(HEAT[below + 1]).map(mix).format(""))
}

fn curve(path: &[Point], style: usize, is_dashed: bool) -> String {
    let (width, dashes) = if is_dashed { (0.6 * LINE, DASHED) } else { (LINE, STROKES[style % STROKES.len()]) };
    line(path, colour(style), width, dashes)
}

/// Markers tell series apart without colour.
fn markers(points: impl IntoIterator<Item = Point>, style: usize) -> String {
    points.into_iter().map(|point| marker(style, point, MARKER, colour(style), "")).collect()
}

/// Those of a dashed curve.
fn hollow_markers(points: impl IntoIterator<Item = Point>, style: usize) -> String {
    let outline = format!(" stroke=\"{}\" stroke-width=\"2\"", colour(style));
    points.into_iter().map(|point| marker(style, point, MARKER - 1.0, WHITE, &outline)).collect()
}

fn draw(layout: &Layout<'_>, heats: &Scale, mark: &Mark, series: &Series) -> String {
    let style = series.style;
    let (ink, at) = (colour(style), |x: f64, y: f64| layout.at(x, y));
    match *mark {
        Mark::Line(ref points) => {
            let points = layout.placed(points);
            let stride = points.len().div_ceil(4 * MARKERS_ON_A_LINE).max(1);
            let marked = points.iter().copied().skip(style % stride).step_by(stride).filter(|&at| layout.contains(at));
            curve(&points, style, false) + &markers(marked, style)
        }
        Mark::Guide(ref points) => line(&layout.placed(points), GREY, LINE / 2.0, DASHED),
        Mark::Steps { ref points, is_dashed: true } if series.name.is_empty() => {
            curve(&staircase(&layout.placed(points)), style, true)
        }
        Mark::Steps { ref points, is_dashed } => steps(layout, &layout.placed(points), style, is_dashed),
        Mark::Band(ref edges) => {
            let edges = edges.iter().filter(|edge| !edge.as_flattened().iter().any(|part| part.is_nan()));
            let border = chain(edges.clone().map(|edge| edge[0]), edges.rev().map(|edge| edge[1]));
            polygon(&border.map(|[x, y]| at(x, y)).collect_vec(), ink, " opacity=\"0.16\"")
        }
        Mark::Points(ref points) => {
            let inside = layout.placed(points).into_iter().filter(|&at| layout.contains(at));
            markers(inside.unique_by(|point| point.map(|part| part as i32 / 3)), style)
        }
        Mark::Bar { x, width, y } => {
            let foot = at(x + 0.46 * width, 0.0);
            let bar = |&[_, top]: &Point| {
                block([at(x - 0.46 * width, y)[0], top], [foot[0], foot[1].min(layout.bottom)], style, 1.0)
            };
            layout.placed(&[[x, y]]).iter().map(bar).collect()
        }
        Mark::Box { levels, .. } if levels.iter().any(|level| level.is_nan()) => String::new(),
        Mark::Tile { value, .. } if value.is_nan() => String::new(),
        Mark::Box { x, width, levels: [low, first, median, third, high] } => {
            let (left, right) = (x - 0.4 * width, x + 0.4 * width);
            block(at(left, first), at(right, third), style, BOX_OPACITY)
                + &line(&[at(x, low), at(x, first)], ink, 2.0, "")
                + &line(&[at(x, third), at(x, high)], ink, 2.0, "")
                + &line(&[at(left, median), at(right, median)], ink, LINE, "")
                + &marker(style, at(x, median), 6.0, ink, "")
        }
        Mark::Tile { at: [x, y], value } => {
            let (corner, other, share) = (at(x - 0.5, y + 0.5), at(x + 0.5, y - 0.5), heats.share(value));
            let (number, ink) = (Datum::from(value).readable(), if share > 0.6 { INK } else { WHITE });
            let fits = text_width(&number, TEXT) + 4.0 < other[0] - corner[0] && other[1] - corner[1] > TEXT;
            let number = text(if fits { &number } else { "" }, at(x, y), TEXT, Anchor::Centre, ink);
            rectangle(corner, other, &heat(share), "") + &number
        }
    }
}

fn steps(layout: &Layout<'_>, points: &[Point], style: usize, is_dashed: bool) -> String {
    // Evenly along the axis, since the steps themselves bunch up, and staggered by `style`.
    let spacing = ((layout.right - layout.left) / MARKERS_ON_A_LINE as f64).max(LEAST_SPACING);
    let on_line = |x: f64| Some([x, points.windows(2).find(|pair| pair[0][0] <= x && x < pair[1][0])?[0][1]]);
    let spread = (0..MARKERS_ON_A_LINE)
        .filter_map(|count| on_line(layout.left + spacing * (count as f64 + (style % 7) as f64 / 7.0)));
    let marked = spread.chain(points.last().copied()).filter(|&at| layout.contains(at));
    curve(&staircase(points), style, is_dashed)
        + &if is_dashed { hollow_markers(marked, style) } else { markers(marked, style) }
}

fn legend(layout: &Layout<'_>) -> String {
    let (legend, corner) = (&layout.legend, layout.legend_corner());
    let mut svg = match legend.place {
        Place::Corner(_) if !legend.entries.is_empty() => {
            let far = [corner[0] + legend.size[0] + 4.0, corner[1] + legend.size[1]];
            rectangle([corner[0] - 4.0, corner[1]], far, WHITE, " fill-opacity=\"0.85\"")
        }
        _ => String::new(),
    };
    for &(at, series) in &legend.entries {
        let (left, y) = (corner[0] + at[0], corner[1] + at[1]);
        let Some(Series { name, style, marks }) = series else {
            return svg + &text(&format!("and {} more", legend.left_out), [left, y], TEXT, Anchor::Left, GREY);
        };
        let (right, style) = (left + KEY - 12.0, *style);
        let (ends, middle) = ([[left, y], [right, y]], [(left + right) / 2.0, y]);
        let swatch = |opacity| block([left + 4.0, y - 12.0], [right - 4.0, y + 12.0], style, opacity);
        svg += &match marks.last() {
            Some(Mark::Steps { is_dashed: true, .. }) => curve(&ends, style, true) + &hollow_markers([middle], style),
            Some(Mark::Guide(_)) => line(&ends, GREY, LINE / 2.0, DASHED),
            Some(Mark::Bar { .. }) => swatch(1.0),
            Some(Mark::Box { .. }) => swatch(BOX_OPACITY) + &markers([middle], style),
            Some(Mark::Points(_)) => markers([middle], style),
            _ => curve(&ends, style, false) + &markers([middle], style),
        };
        svg += &label(name, legend.widest_name, [left + KEY, y], TEXT, Anchor::Left);
    }
    svg
}

fn colour_bar(&Layout { right, top, bottom, size, .. }: &Layout<'_>, heats: &Scale, name: &str) -> String {
    const BANDS: u8 = 48;
    let (mut svg, height) = (String::new(), |share: f64| bottom - share * (bottom - top));
    for (from, to) in (0..=BANDS).map(|edge| f64::from(edge) / f64::from(BANDS)).tuple_windows() {
        svg += &rectangle(
            [right + COLOUR_BAR[0], height(from)],
            [right + COLOUR_BAR[1], height(to) - 1.0],
            &heat(from),
            "",
        );
    }
    for (value, tick) in &heats.ticks {
        svg += &text(tick, [right + COLOUR_BAR[2], height(heats.share(*value))], TEXT, Anchor::Left, INK);
    }
    svg + &label(name, bottom - top, [size[0] - TEXT, height(0.5)], TEXT, Anchor::Upright)
}

#[cfg(test)]
mod tests {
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
        let ranges = [None, Some([0.0, f64::INFINITY]), Some([-1e308, 1e308]), Some([7.0, 7.000_000_000_000_001])];
        for (values, is_log, range) in itertools::iproduct!(samples, [false, true], ranges) {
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
            let axis = || Axis { is_log, range, ..Axis::named("<a&b>\u{1}") };
            let series = vec![Series { name: "</text>".into(), style: 3, marks }];
            let (picture, _) = svg(&Figure { x: axis(), y: axis(), series, ..Figure::default() }, &Canvas::default());
            assert!(!picture.contains("NaN") && !picture.contains(" dy=") && picture.len() < 50_000);
            assert!(super::super::convert(&picture, "pdf").unwrap().starts_with(b"%PDF"));
        }
    }
}
