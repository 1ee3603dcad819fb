//! How a table or a chart is to look in print.

use hublab_core::input::{Entry, Result, Settings, Value};

/// In points.
pub const CENTIMETRE: f64 = 72.0 / 2.54;
const UNITS: [(&str, f64); 4] = [("cm", CENTIMETRE), ("mm", CENTIMETRE / 10.0), ("in", 72.0), ("pt", 1.0)];
const USUAL_WIDTH: f64 = 16.0 * CENTIMETRE;
const USUAL_SHAPE: f64 = 0.625;
/// In font sizes, by side: a smaller chart has no room for its axes. Then the least height unless one is given.
const LEAST_SIDES: [f64; 2] = [14.0, 11.0];
const LOW_HEIGHT: f64 = 21.0;
const LONGEST_SIDE: f64 = 100.0 * CENTIMETRE;
const MOST_DIGITS: f64 = 15.0;

/// A chart's size on paper, in points.
#[derive(Debug, Clone, Copy)]
pub struct Canvas {
    pub width: f64,
    /// If absent, it follows from the width, or from a map's shape.
    pub height: Option<f64>,
    pub font_size: f64,
}

/// What a page shows above a column.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Heading {
    pub text: String,
    /// The text is TeX's mathematics.
    pub is_math: bool,
}

#[derive(Default)]
pub struct TableStyle {
    /// By a column's or a group's name.
    pub headings: Vec<(String, Heading)>,
    /// Significant digits by a column's name; an empty name stands for every computed column.
    pub digits: Vec<(String, usize)>,
    /// In points.
    pub width: Option<f64>,
}

impl From<String> for Heading {
    fn from(text: String) -> Self {
        Self { text, is_math: false }
    }
}

impl Default for Canvas {
    fn default() -> Self {
        Self { width: USUAL_WIDTH, height: None, font_size: 8.0 }
    }
}

impl Canvas {
    pub(super) fn read(settings: &Settings) -> Result<Self> {
        let (usual, [width, height]) = (Self::default(), ["width", "height"].map(|key| length(settings, key)));
        let font_size = settings.optional_number("font_size").unwrap_or(usual.font_size);
        let canvas = Self { width: width?.unwrap_or(usual.width), height: height?, font_size };
        for ((key, side), least) in [("width", canvas.width), ("height", canvas.height())].into_iter().zip(LEAST_SIDES)
        {
            if side < least * font_size {
                let needed = (10.0 * least * font_size / CENTIMETRE).ceil() / 10.0;
                let problem = format!("a font of {font_size} points needs a `{key}` of {needed} cm");
                return Err(settings.error(key, format!("{problem}; raise that, or lower `font_size`")));
            }
        }
        Ok(canvas)
    }

    pub fn height(&self) -> f64 {
        self.height.unwrap_or((USUAL_SHAPE * self.width).max(LOW_HEIGHT * self.font_size))
    }
}

/// In points.
fn length(settings: &Settings, key: &str) -> Result<Option<f64>> {
    let Some(value) = settings.get(key) else { return Ok(None) };
    let in_points = |(unit, size): &(&str, f64)| {
        Some(size * value.as_text()?.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()?)
    };
    let wanted = "a length from 1 to 100 cm with its unit, such as \"8.5 cm\", \"85 mm\", \"3.3 in\" or \"240 pt\"";
    let points = UNITS.iter().find_map(in_points).filter(|points| (CENTIMETRE..=LONGEST_SIDE).contains(points));
    points.map(Some).ok_or_else(|| settings.error(key, format!("`{key}` must be {wanted}, not {}", value.brief())))
}

/// The two ends of an axis, of which an infinite one follows the data.
pub(super) fn range(settings: &Settings, key: &str) -> Result<Option<[f64; 2]>> {
    let ends = Vec::from_iter(settings.items(key).iter().map(|end| end.value.as_number()));
    match ends[..] {
        _ if !settings.has(key) => Ok(None),
        [Some(low), Some(high)] if low < high => Ok(Some([low, high])),
        _ => {
            Err(settings.error(key, format!("`{key}` takes a low and a high end, as in [0, 5]; `inf` leaves one open")))
        }
    }
}

/// LaTeX reads a label as it stands.
pub(super) fn check_label(settings: &Settings) -> Result<()> {
    let is_plain = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || ":._-".contains(c));
    let problem = "`label` takes letters, digits and `:._-`, as in \"tab:gaps\"";
    if settings.optional_text("label").is_none_or(is_plain) { Ok(()) } else { Err(settings.error("label", problem)) }
}

impl TableStyle {
    pub(super) fn read(settings: &Settings) -> Result<Self> {
        check_label(settings)?;
        let wrong = || settings.error("headings", "`headings` takes texts by name, as in { gap = \"Mean gap (%)\" }");
        let headings = settings.free_table("headings").map_err(|_| wrong())?;
        let headings = headings.iter().map(|(name, entry)| Ok((name.into(), heading(entry)?)));
        let digits = match settings.table().get("digits") {
            None => Vec::new(),
            Some(entry) => entry.value.as_table().map_or(vec![("", entry)], |table| table.iter().collect()),
        };
        let count = |(name, entry): (&str, &Entry)| {
            let is_count = |count: &f64| count.fract() == 0.0 && (1.0..=MOST_DIGITS).contains(count);
            let problem = "`digits` takes a whole number from 1 to 15, or those by column, as in { gap = 3 }";
            let count = entry.value.as_number().filter(is_count).ok_or_else(|| entry.origin.error(problem))?;
            Ok((name.into(), count as usize))
        };
        Ok(Self {
            headings: headings.collect::<Result<_>>()?,
            digits: digits.into_iter().map(count).collect::<Result<_>>()?,
            width: length(settings, "width")?,
        })
    }
}

fn heading(entry: &Entry) -> Result<Heading> {
    let math = entry.value.as_table().filter(|table| table.keys().eq(["math"])).and_then(|table| table.get("math"));
    match (&entry.value, math.and_then(|math| math.value.as_text())) {
        (Value::Text(_), _) => Ok(entry.value.plain().into()),
        (_, Some(math)) if is_formula(math) => Ok(Heading { text: math.trim().into(), is_math: true }),
        (_, Some(_)) => Err(entry.origin.error(
            "`math` takes one formula in single quotes, with its braces paired, no `$`, and a backslash before `%`, `&` or `#`",
        )),
        _ => Err(entry.origin.error("a heading is a text, or mathematics such as { math = '\\alpha' }")),
    }
}

/// Whether it stays inside its cell.
fn is_formula(text: &str) -> bool {
    let (mut depth, mut letters) = (0_usize, text.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '\\' if letters.next().is_none_or(|next| next == '\\' || next.is_control()) => return false,
            '{' => depth += 1,
            '}' if depth > 0 => depth -= 1,
            _ if "}$%&#".contains(letter) || letter.is_control() => return false,
            _ => {}
        }
    }
    depth == 0 && !text.trim().is_empty()
}
