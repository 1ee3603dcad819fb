//! The SVG elements that charts and maps are made of, in pixels.

use itertools::Itertools;

use super::escape::html;

pub type Point = [f64; 2];

pub const INK: &str = "#222";
pub const GREY: &str = "#777";
pub const WHITE: &str = "#fff";
pub const BLACK: &str = "#000";
/// Okabe and Ito's colour-blind-safe colours, without the yellow, and two of Tol's.
pub const COLOURS: [&str; 10] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", BLACK, "#8c8c8c", "#882255", "#999933"];
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// From the middle of a line of text down to its baseline, as a share of its size.
const BASELINE: f64 = 0.3;

#[derive(Clone, Copy)]
pub enum Anchor {
    Left,
    Centre,
    Right,
    /// Reading upwards, centred on the point.
    Upright,
    /// Reading upwards, ending at the point.
    Hanging,
}

/// `printed` is its size in points.
pub fn document(class: &str, [width, height]: Point, printed: Point, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"{class}\" width=\"{:.2}pt\" height=\"{:.2}pt\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"{FONT}\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"{WHITE}\"/>\n{body}</svg>\n",
        printed[0], printed[1]
    )
}

/// No finer position can be seen.
fn tenths(point: Point) -> Point {
    point.map(|part| (10.0 * part).round() / 10.0)
}

fn points(path: &[Point]) -> String {
    path.iter().copied().map(tenths).dedup().map(|[x, y]| format!("{x},{y}")).join(" ")
}

/// Here and below, `style` is any further attributes, each after a space.
pub fn line(path: &[Point], colour: &str, width: f64, style: &str) -> String {
    format!(
        "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\"{style}/>\n",
        points(path)
    )
}

pub fn polygon(corners: &[Point], fill: &str, style: &str) -> String {
    format!("<polygon points=\"{}\" fill=\"{fill}\"{style}/>\n", points(corners))
}

pub fn rectangle([left, top]: Point, [right, bottom]: Point, fill: &str, style: &str) -> String {
    polygon(&[[left, top], [right, top], [right, bottom], [left, bottom]], fill, style)
}

/// A circle, a square, a triangle, a diamond and three more. Seven shapes against ten colours make 70 styles.
pub fn marker(shape: usize, at: Point, radius: f64, fill: &str, style: &str) -> String {
    let [x, y] = tenths(at);
    let (corners, turn, inner) = match shape % 7 {
        0 => return format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius:.0}\" fill=\"{fill}\"{style}/>\n"),
        1 => (4, 0.125, 1.0),
        2 => (3, 0.75, 1.0),
        3 => (4, 0.0, 1.0),
        4 => (3, 0.25, 1.0),
        5 => (10, 0.75, 0.5),
        _ => (8, 0.125, 0.4),
    };
    let corner = |index: i32| {
        let (sine, cosine) = (std::f64::consts::TAU * (turn + f64::from(index) / f64::from(corners))).sin_cos();
        let reach = 1.3 * radius * if index % 2 == 1 { inner } else { 1.0 };
        [x + reach * cosine, y + reach * sine]
    };
    polygon(&(0..corners).map(corner).collect_vec(), fill, style)
}

pub fn text(words: &str, [x, y]: Point, size: f64, anchor: Anchor, colour: &str) -> String {
    // With `dy`, resvg would lower only the first letter of a right-to-left word.
    let [[x, below], [beside, y]] = [[x, y + BASELINE * size], [x + BASELINE * size, y]].map(tenths);
    let place = match anchor {
        Anchor::Left | Anchor::Centre | Anchor::Right => format!("x=\"{x}\" y=\"{below}\""),
        Anchor::Upright | Anchor::Hanging => format!("transform=\"translate({beside} {y}) rotate(270)\""),
    };
    let side = match anchor {
        Anchor::Left => "start",
        Anchor::Centre | Anchor::Upright => "middle",
        Anchor::Right | Anchor::Hanging => "end",
    };
    let element = format!("<text {place} text-anchor=\"{side}\" font-size=\"{size}\" fill=\"{colour}\">");
    if words.is_empty() { String::new() } else { element + &html(words) + "</text>\n" }
}

/// A little more than DejaVu Sans needs.
pub fn text_width(text: &str, size: f64) -> f64 {
    let advance = |c: char| match c {
        _ if "iljtf.,:;|!' ()".contains(c) => 0.36,
        'm' | 'w' | 'M' | 'W' | '%' | '=' | '\u{2e80}'.. => 0.95,
        _ if c.is_uppercase() => 0.72,
        _ => 0.63,
    };
    size * text.chars().map(advance).sum::<f64>()
}

/// Cut to fit `width`.
pub fn fitted(text: &str, size: f64, width: f64) -> String {
    let mut kept: String = text.chars().take(400).collect();
    if text_width(&kept, size) <= width {
        return kept;
    }
    while text_width(&kept, size) + size > width && kept.pop().is_some() {}
    kept + "…"
}
