//! SVG to PNG and PDF, with a font of our own so that every machine gives the same picture.

use hublab_core::input::{Error, Result};
use resvg::{tiny_skia, usvg};

/// The pictures are read in points, and a PNG has 300 pixels to the inch.
const POINTS_IN_AN_INCH: f32 = 72.0;
const PNG_ZOOM: f32 = 300.0 / POINTS_IN_AN_INCH;

pub fn convert(svg: &str, format: &str) -> Result<Vec<u8>> {
    let failed = |error: &dyn std::fmt::Display| Error::new(format!("cannot make a {format} chart: {error}"));
    let parse = || {
        let mut options = usvg::Options { dpi: POINTS_IN_AN_INCH, ..Default::default() };
        options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
        usvg::Tree::from_str(svg, &options).map_err(|error| failed(&error))
    };
    match format {
        "svg" => Ok(svg.into()),
        "pdf" => svg2pdf::to_pdf(&parse()?, Default::default(), Default::default()).map_err(|error| failed(&error)),
        "png" => {
            let tree = parse()?;
            let [width, height] =
                [tree.size().width(), tree.size().height()].map(|side| (side * PNG_ZOOM).round() as u32);
            let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed(&"it is empty"))?;
            resvg::render(&tree, tiny_skia::Transform::from_scale(PNG_ZOOM, PNG_ZOOM), &mut pixels.as_mut());
            pixels.encode_png().map_err(|error| failed(&error))
        }
        _ => Err(failed(&"use a file that ends in .svg, .png or .pdf")),
    }
}
