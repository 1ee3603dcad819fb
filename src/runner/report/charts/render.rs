//! Draws a figure's marks and its legend.

use itertools::{Itertools, chain};

use super::axis::{Scale, is_drawable};
use super::figure::{Axis, Figure, Mark};
use super::layout::{HEIGHT, LEGEND_KEY, Layout, TEXT, WIDEST_NAME, WIDTH, label};
use crate::expression::Datum;
use crate::report::svg::{Anchor, BLACK, COLOURS, GREY, INK, Point, WHITE};
use crate::report::svg::{document, line, marker, polygon, rectangle, text, text_width};

const LINE: f64 = 4.0;
const DASHED: &str = " stroke-dasharray=\"14 9\"";
const MARKER: f64 = 8.0;
/// A dense line gets about this many markers.
const MARKERS_ON_A_LINE: usize = 12;
const LEGEND_ROW: f64 = 38.0;
/// Points on the viridis scale.
const HEAT: [[f64; 3]; 5] = [[68., 1., 84.], [59., 82., 139.], [33., 145., 140.], [94., 201., 98.], [253., 231., 37.]];

pub fn svg(figure: &Figure) -> String {
    let tiles = figure.marks().filter_map(|mark| if let Mark::Tile { value, .. } = mark { Some(*value) } else { None });
    let tiles = tiles.filter(|&value| is_drawable(value, &Axis::default())).collect_vec();
    let (layout, heats) = (Layout::new(figure), Scale::new(&Axis::default(), &tiles, false));
    let marks = figure.series.iter().flat_map(|series| series.marks.iter().map(|mark| (mark, series.style)));
    // Bands go under every line.
    let (bands, others): (Vec<_>, Vec<_>) = marks.partition(|own| matches!(own.0, Mark::Band(_)));
    let marks = chain(bands, others).map(|(mark, style)| draw(&layout, &heats, mark, style)).join("");
    let key = match figure.colour_label.as_str() {
        _ if layout.is_empty => String::new(),
        "" => legend(&layout, figure),
        name => colour_bar(&layout, &heats, name),
    };
    document("chart", [WIDTH, HEIGHT], &(layout.frame() + &marks + &key))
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

/// Markers tell series apart without colour.
fn markers(points: impl IntoIterator<Item = Point>, style: usize) -> String {
    points.into_iter().map(|point| marker(style, point, MARKER, colour(style), "")).collect()
}

fn draw(layout: &Layout<'_>, heats: &Scale, mark: &Mark, style: usize) -> String {
    let (ink, at) = (colour(style), |x: f64, y: f64| layout.at(x, y));
    match *mark {
        Mark::Line(ref points) => {
            let points = layout.placed(points);
            let stride = points.len().div_ceil(4 * MARKERS_ON_A_LINE).max(1);
            line(&points, ink, LINE, "") + &markers(points.into_iter().skip(style % stride).step_by(stride), style)
        }
        Mark::Guide(ref points) => line(&layout.placed(points), GREY, LINE / 2.0, DASHED),
        Mark::Steps { ref points, is_dashed } => steps(layout, &layout.placed(points), style, is_dashed),
        Mark::Band(ref edges) => {
            let edges = edges.iter().filter(|edge| !edge.as_flattened().iter().any(|part| part.is_nan()));
            let border = chain(edges.clone().map(|edge| edge[0]), edges.rev().map(|edge| edge[1]));
            polygon(&border.map(|[x, y]| at(x, y)).collect_vec(), ink, " opacity=\"0.16\"")
        }
        Mark::Points(ref points) => {
            markers(layout.placed(points).into_iter().unique_by(|point| point.map(|part| part as i32 / 3)), style)
        }
        Mark::Bar { x, width, y } => {
            let Some(&top) = layout.placed(&[[x, y]]).first() else { return String::new() };
            let (corner, other) = (at(x - width / 2.0, y), at(x + width / 2.0, 0.0));
            // The marker also shows a bar of zero height.
            rectangle(corner, other, ink, "")
                + &marker(style, top, (0.25 * (other[0] - corner[0])).clamp(1.0, 6.0), INK, "")
        }
        Mark::Box { levels, .. } if levels.iter().any(|level| level.is_nan()) => String::new(),
        Mark::Tile { value, .. } if value.is_nan() => String::new(),
        Mark::Box { x, width, levels: [low, first, median, third, high] } => {
            let (left, right) = (x - 0.4 * width, x + 0.4 * width);
            let framed = format!(" fill-opacity=\"0.3\" stroke=\"{ink}\" stroke-width=\"2\"");
            rectangle(at(left, first), at(right, third), ink, &framed)
                + &line(&[at(x, low), at(x, first)], ink, 2.0, "")
                + &line(&[at(x, third), at(x, high)], ink, 2.0, "")
                + &line(&[at(left, median), at(right, median)], ink, LINE, "")
                + &marker(style, at(x, median), 6.0, ink, "")
        }
        Mark::Tile { at: [x, y], value } => {
            let (corner, other, share) = (at(x - 0.5, y + 0.5), at(x + 0.5, y - 0.5), heats.share(value));
            let (number, ink) = (Datum::from(value).readable(), if share > 0.6 { INK } else { WHITE });
            let fits = text_width(&number, 21.0) + 6.0 < other[0] - corner[0] && other[1] - corner[1] > 26.0;
            let number = text(if fits { &number } else { "" }, at(x, y), 21.0, Anchor::Centre, ink);
            rectangle(corner, other, &heat(share), "") + &number
        }
    }
}

fn steps(layout: &Layout<'_>, points: &[Point], style: usize, is_dashed: bool) -> String {
    let turns = points.windows(2).flat_map(|pair| [[pair[1][0], pair[0][1]], pair[1]]);
    let corners = chain(points.first().copied(), turns).dedup().collect_vec();
    match corners[..] {
        // A dashed curve has no markers, so a lone point of it is drawn as one dash.
        [[x, y]] if is_dashed => line(&[[x - MARKER, y], [x + MARKER, y]], colour(style), LINE, ""),
        _ if is_dashed => line(&corners, colour(style), LINE, DASHED),
        _ => {
            // Evenly along the axis, since the steps themselves bunch up, and staggered by `style`.
            let (spacing, offset) = ((layout.right - layout.left) / MARKERS_ON_A_LINE as f64, (style % 7) as f64 / 7.0);
            let on_line = |x: f64| Some([x, points.windows(2).find(|pair| pair[0][0] <= x && x < pair[1][0])?[0][1]]);
            let spread =
                (0..MARKERS_ON_A_LINE).filter_map(|count| on_line(layout.left + spacing * (count as f64 + offset)));
            line(&corners, colour(style), LINE, "") + &markers(spread.chain(points.last().copied()), style)
        }
    }
}

fn legend(layout: &Layout<'_>, figure: &Figure) -> String {
    let (mut svg, left) = (String::new(), layout.right + 24.0);
    let room = ((layout.bottom - layout.top) / LEGEND_ROW) as usize;
    let named = figure.series.iter().filter(|series| !series.name.is_empty()).collect_vec();
    for (row, series) in named.iter().enumerate().take(room) {
        let (y, style, ink) = (layout.top + LEGEND_ROW * (row as f64 + 0.5), series.style, colour(series.style));
        if row + 1 == room && named.len() > room {
            return svg + &text(&format!("and {} more", named.len() - row), [left, y], TEXT, Anchor::Left, GREY);
        }
        let right = left + LEGEND_KEY - 14.0;
        let (ends, middle) = ([[left, y], [right, y]], [(left + right) / 2.0, y]);
        svg += &match series.marks.last() {
            Some(Mark::Steps { is_dashed: true, .. }) => line(&ends, ink, LINE, DASHED),
            Some(Mark::Guide(_)) => line(&ends, GREY, LINE / 2.0, DASHED),
            Some(Mark::Bar { .. }) => {
                rectangle([left + 8.0, y - 12.0], [right - 8.0, y + 12.0], ink, "")
                    + &marker(style, middle, 6.0, if ink == BLACK { WHITE } else { INK }, "")
            }
            Some(Mark::Points(_)) => markers([middle], style),
            _ => line(&ends, ink, LINE, "") + &markers([middle], style),
        };
        svg += &label(&series.name, WIDEST_NAME, [left + LEGEND_KEY, y], TEXT, Anchor::Left);
    }
    svg
}

fn colour_bar(&Layout { right, top, bottom, .. }: &Layout<'_>, heats: &Scale, name: &str) -> String {
    const BANDS: u8 = 48;
    let (mut svg, height) = (String::new(), |share: f64| bottom - share * (bottom - top));
    for (from, to) in (0..=BANDS).map(|edge| f64::from(edge) / f64::from(BANDS)).tuple_windows() {
        svg += &rectangle([right + 24.0, height(from)], [right + 54.0, height(to) - 1.0], &heat(from), "");
    }
    for (value, tick) in &heats.ticks {
        svg += &label(tick, 160.0, [right + 62.0, height(heats.share(*value))], TEXT, Anchor::Left);
    }
    svg + &label(name, bottom - top, [right + 236.0, height(0.5)], TEXT, Anchor::Upright)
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
            let series = vec![Series { name: "</text>".into(), style: 3, marks }];
            let picture = svg(&Figure { x: axis(), y: axis(), series, ..Figure::default() });
            assert!(!picture.contains("NaN") && !picture.contains(" dy=") && picture.len() < 50_000);
            assert!(super::super::convert(&picture, "pdf").unwrap().starts_with(b"%PDF"));
        }
    }
}
