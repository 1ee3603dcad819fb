//! ods sheets (OpenDocument 1.3, part 3). calamine would leave out their formats, and hold every cell up to the farthest.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Cursor};
use std::ops::Range;
use std::rc::Rc;
use std::sync::LazyLock;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use regex::Regex;
use zip::ZipArchive;

use super::{Attempt, Cell, Grid, SheetReader, Unit};

/// A few bytes can repeat a cell a billion times. The copies may take this many bytes.
const MOST_COPIED: usize = 256 << 20;
/// A style that is its own ancestor has no end.
const MOST_ANCESTORS: usize = 16;

type Xml<'a> = quick_xml::Reader<&'a mut dyn BufRead>;

#[derive(Default)]
struct Reader {
    names: Vec<String>,
    grids: Vec<Grid>,
    /// By style, the one that it takes its number format from.
    parents: HashMap<String, String>,
    /// By number format.
    units: HashMap<String, Rc<Unit>>,
    /// Each with the column at which it ends.
    column_styles: Vec<(u32, Option<String>)>,
    row_style: Option<String>,
    rows: Range<u32>,
    columns: Range<u32>,
    copied: usize,
}

pub fn bears_mark(bytes: &[u8]) -> bool {
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|archive| archive.index_for_name("content.xml").is_some())
}

pub fn open(bytes: &[u8]) -> Attempt<(Vec<String>, SheetReader)> {
    let (mut archive, mut reader, mut buffer) = (ZipArchive::new(Cursor::new(bytes))?, Reader::default(), Vec::new());
    for index in ["styles.xml", "content.xml"].map(|name| archive.index_for_name(name)).into_iter().flatten() {
        let mut file = BufReader::new(archive.by_index(index)?);
        let mut xml = Xml::from_reader(&mut file);
        xml.config_mut().expand_empty_elements = true;
        loop {
            buffer.clear();
            match xml.read_event_into(&mut buffer)? {
                Event::Start(element) => reader.element(&element, &mut xml)?,
                Event::Eof => break,
                _ => {}
            }
        }
    }
    let Reader { names, grids, .. } = reader;
    if names.is_empty() {
        Err("it has no sheet".into())
    } else {
        Ok((names, Box::new(move |at| Ok(grids[at].clone()))))
    }
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(unescape(&element.try_get_attribute(name).ok()??.value).ok()?.into())
}

/// The text up to the end of the element that was just opened, without comments. `visit` sees each element in it.
fn inner_text(xml: &mut Xml<'_>, mut visit: impl FnMut(&BytesStart<'_>)) -> Attempt<String> {
    let (mut text, mut buffer, mut depth) = (String::new(), Vec::new(), 1);
    while depth > 0 {
        buffer.clear();
        match xml.read_event_into(&mut buffer)? {
            Event::Start(note) if note.name().as_ref() == "office:annotation" => {
                xml.read_to_end_into(note.name(), &mut Vec::new())?;
            }
            Event::Start(element) => {
                let is_space = ["text:p", "text:s", "text:tab", "text:line-break"].contains(&element.name().as_ref());
                text.extend(is_space.then_some(' '));
                visit(&element);
                depth += 1;
            }
            Event::End(_) => depth -= 1,
            Event::Text(part) => text += &part,
            Event::GeneralRef(name) => text += &unescape(&format!("&{};", &*name))?,
            Event::Eof => return Err("it is cut short".into()),
            _ => {}
        }
    }
    Ok(text.trim().into())
}

/// `of:=SUM([.A1:.A3];[$Rents.B1])` as xlsx has it: `SUM(A1:A3,Rents!B1)`.
fn plain_formula(formula: &str) -> String {
    static SHEET: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\[\$?('[^']*'|\w+)\.").expect("a valid pattern"));
    let formula = SHEET.replace_all(formula.split_once('=').map_or(formula, |parts| parts.1), "$1!");
    formula.replace("[.", "").replace(":.", ":").replace(']', "").replace(';', ",")
}

impl Reader {
    fn element(&mut self, element: &BytesStart<'_>, xml: &mut Xml<'_>) -> Attempt<()> {
        let get = |name: &str| attribute(element, name);
        let after = |start: u32, repeats: &str| {
            start..start.saturating_add(get(repeats).and_then(|count| count.parse().ok()).unwrap_or(1).max(1))
        };
        match element.name().as_ref() {
            "number:number-style" | "number:currency-style" | "number:text-style" => {
                let (name, mut for_positive, mut is_divided) = (get("style:name"), None, false);
                let shown = inner_text(xml, |part| {
                    for_positive = for_positive.take().or(attribute(part, "style:apply-style-name"));
                    is_divided |= attribute(part, "number:display-factor").is_some();
                })?;
                self.units.extend(name.clone().zip(Unit::shown(&shown, is_divided)));
                self.parents.extend(name.zip(for_positive));
            }
            "style:style" if get("style:family").as_deref() == Some("table-cell") => {
                let parent = get("style:data-style-name").or(get("style:parent-style-name"));
                self.parents.extend(get("style:name").zip(parent));
            }
            "table:table" => {
                self.names.push(get("table:name").unwrap_or_default());
                self.grids.push(Grid { awaits_computing: true, ..Grid::default() });
                (self.rows, self.column_styles) = Default::default();
            }
            "table:table-column" => {
                let columns =
                    after(self.column_styles.last().map_or(0, |last| last.0), "table:number-columns-repeated");
                self.column_styles.push((columns.end, get("table:default-cell-style-name")));
            }
            "table:table-row" => {
                (self.rows, self.columns) = (after(self.rows.end, "table:number-rows-repeated"), 0..0);
                self.row_style = get("table:default-cell-style-name");
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.columns = after(self.columns.end, "table:number-columns-repeated");
                self.cell(element, inner_text(xml, |_| {})?)?;
            }
            // Their tables are no sheets.
            "table:shapes" | "table:dde-links" => _ = xml.read_to_end_into(element.name(), &mut Vec::new())?,
            _ => {}
        }
        Ok(())
    }

    fn unit(&self, own_style: Option<&String>, column: u32) -> Option<Rc<Unit>> {
        let of_column =
            || self.column_styles.get(self.column_styles.partition_point(|own| own.0 <= column))?.1.as_ref();
        let style = own_style.or(self.row_style.as_ref()).or_else(of_column);
        let ancestors = std::iter::successors(style, |&style| self.parents.get(style));
        self.units.get(ancestors.take(MOST_ANCESTORS).last()?).cloned()
    }

    fn cell(&mut self, element: &BytesStart<'_>, text: String) -> Attempt<()> {
        let get = |name: &str| attribute(element, name);
        let stated = ["office:string-value", "office:date-value", "office:time-value", "office:boolean-value"];
        let value = match get("office:value") {
            Some(number) => Some(Cell::Number(number.parse()?)),
            None => stated
                .into_iter()
                .filter_map(get)
                .chain([text.clone()])
                .find(|it| !it.is_empty())
                .map(|text| Cell::Text(text.into())),
        };
        let formula = get("table:formula").map(|formula| plain_formula(&formula));
        if value.is_none() && formula.is_none() {
            return Ok(());
        }
        let size =
            64 + [value.as_ref().map(Cell::text), formula.clone()].iter().flatten().map(String::len).sum::<usize>();
        let copies = self.rows.len().max(1).saturating_mul(self.columns.len()).saturating_sub(1);
        self.copied = self.copied.saturating_add(copies.saturating_mul(size));
        if self.copied > MOST_COPIED {
            return Err(format!("its cells are repeated too often by row {}", self.rows.end).into());
        }
        // A format leaves out the sign of the writer's own currency, which only the text then shows.
        let sign = || text.replace(|c: char| c.is_numeric() || ".,'’-()".contains(c), "");
        let is_money = get("office:value-type").as_deref() == Some("currency");
        let (style, currency) = (get("table:style-name"), get("office:currency").or_else(|| is_money.then(sign)));
        for column in self.columns.clone() {
            let unit = self.unit(style.as_ref(), column).or_else(|| Unit::shown(currency.as_ref()?, false));
            let grid = self.grids.last_mut().ok_or("a cell is in no sheet")?;
            grid.awaits_computing &= formula.is_none() || text.is_empty();
            for place in self.rows.clone().map(|row| (row, column)) {
                grid.values.extend(value.clone().map(|value| (place, value)));
                grid.formulas.extend(formula.clone().map(|formula| (place, formula)));
                grid.units.extend(unit.clone().map(|unit| (place, unit)));
            }
        }
        Ok(())
    }
}
