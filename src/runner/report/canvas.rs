//! Shapes and text in pixels, through plotters' SVG back end.
//!
//! plotters' own axes hang on infinite ranges, so only its drawing elements are used.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::escape::one_line;

pub type Point = [f64; 2];

/// Coordinates are whole pixels, so the picture is drawn at twice the size that it is shown.
pub const WIDTH: f64 = 1600.0;
pub const HEIGHT: f64 = 1000.0;
pub const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
const HALF_X_HEIGHT: f64 = 0.27;
pub const INK: RGBColor = RGBColor(34, 34, 34);
pub const FAINT: RGBColor = RGBColor(226, 226, 226);
pub const GREY: RGBColor = RGBColor(120, 120, 120);

/// Okabe and Ito's colour-blind-safe colours, without the yellow, and two of Tol's.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
];
/// Points on the viridis scale.
const HEAT: [[f64; 3]; 5] = [[68., 1., 84.], [59., 82., 139.], [33., 145., 140.], [94., 201., 98.], [253., 231., 37.]];

pub fn colour(style: usize) -> RGBColor {
    COLOURS[style % COLOURS.len()]
}

pub fn heat(share: f64) -> RGBColor {
    let position = share.clamp(0.0, 1.0) * 4.0;
    let below = (position as usize).min(3);
    let [r, g, b] = [0, 1, 2].map(|part| {
        (HEAT[below][part] + (position - below as f64) * (HEAT[below + 1][part] - HEAT[below][part])) as u8
    });
    RGBColor(r, g, b)
}

/// A little more than DejaVu Sans needs.
pub fn text_width(text: &str, size: f64) -> f64 {
    let advance = |c: char| {
        if "iljtf.,:;|!' ()".contains(c) {
            0.36
        } else if "mwMW%=".contains(c) || c > '\u{2e7f}' {
            0.95
        } else if c.is_uppercase() {
            0.72
        } else {
            0.63
        }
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

/// Drawing into a string cannot fail, so results are dropped.
pub struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn pixel([x, y]: Point) -> (i32, i32) {
    (x.round() as i32, y.round() as i32)
}

fn pixels(points: &[Point]) -> Vec<(i32, i32)> {
    let mut pixels: Vec<_> = points.iter().copied().map(pixel).collect();
    pixels.dedup();
    pixels
}

pub fn draw(paint: impl FnOnce(&Canvas<'_>)) -> String {
    let mut svg = String::new();
    {
        let canvas = Canvas(SVGBackend::with_string(&mut svg, (WIDTH as u32, HEIGHT as u32)).into_drawing_area());
        let _ = canvas.0.fill(&WHITE);
        paint(&canvas);
        let _ = canvas.0.present();
    }
    let shown = format!(
        "width=\"{}\" height=\"{}\" font-family=\"{FONT}\" stroke-linejoin=\"round\"",
        WIDTH / 2.0,
        HEIGHT / 2.0
    );
    // Attributes that every element repeats are set once.
    svg.replacen(&format!("width=\"{WIDTH}\" height=\"{HEIGHT}\""), &shown, 1)
        .replace(" font-family=\"sans-serif\"", "")
        .replace(" opacity=\"1\"", "")
        // resvg would lower only the first letter of a right-to-left word, so `Canvas::text` lowers the line itself.
        .replace(" dy=\"0.5ex\"", "")
}

impl Canvas<'_> {
    pub fn line(&self, points: &[Point], colour: RGBColor, width: u32) {
        let _ = self.0.draw(&PathElement::new(pixels(points), colour.stroke_width(width)));
    }

    pub fn dashed_line(&self, points: &[Point], colour: RGBColor, width: u32) {
        let _ =
            self.0.draw(&plotters::element::DashedPathElement::new(pixels(points), 14, 9, colour.stroke_width(width)));
    }

    pub fn polygon(&self, corners: &[Point], colour: RGBColor, opacity: f64) {
        let _ = self.0.draw(&Polygon::new(pixels(corners), colour.mix(opacity).filled()));
    }

    pub fn rectangle(&self, [left, top]: Point, [right, bottom]: Point, colour: RGBColor, opacity: f64) {
        self.polygon(&[[left, top], [right, top], [right, bottom], [left, bottom]], colour, opacity);
    }

    /// Seven shapes against eight colours, so that 56 styles differ.
    pub fn marker(&self, at: Point, style: usize, colour: RGBColor, radius: f64) {
        let (corners, turn, inner) = match style % 7 {
            0 => return drop(self.0.draw(&Circle::new(pixel(at), radius.round() as i32, colour.filled()))),
            1 => (4, 0.125, 1.0),
            2 => (3, 0.75, 1.0),
            3 => (4, 0.0, 1.0),
            4 => (3, 0.25, 1.0),
            5 => (10, 0.75, 0.5),
            _ => (8, 0.125, 0.4),
        };
        let corner = |index: i32| {
            let (sine, cosine) = (std::f64::consts::TAU * (turn + f64::from(index) / f64::from(corners))).sin_cos();
            let reach = 1.35 * radius * if index % 2 == 1 { inner } else { 1.0 };
            [at[0] + reach * cosine, at[1] + reach * sine]
        };
        self.polygon(&(0..corners).map(corner).collect::<Vec<_>>(), colour, 1.0);
    }

    pub fn text(&self, text: &str, at: Point, size: f64, anchor: Anchor, colour: RGBColor) {
        let side = match anchor {
            Anchor::Left => HPos::Left,
            Anchor::Centre | Anchor::Upright => HPos::Center,
            Anchor::Right | Anchor::Hanging => HPos::Right,
        };
        let (turn, at) = if matches!(anchor, Anchor::Upright | Anchor::Hanging) {
            (FontTransform::Rotate270, [at[0] + HALF_X_HEIGHT * size, at[1]])
        } else {
            (FontTransform::None, [at[0], at[1] + HALF_X_HEIGHT * size])
        };
        // plotters divides the size by 1.24 for SVG.
        let style =
            ("sans-serif", size * 1.24).into_font().transform(turn).color(&colour).pos(Pos::new(side, VPos::Center));
        if !text.is_empty() {
            let _ = self.0.draw_text(&one_line(text), &style, pixel(at));
        }
    }
}
