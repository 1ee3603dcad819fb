//! A table as a journal sets it: a float with its caption, label, grouped headings and notes.

mod text;

use itertools::{Itertools, chain};

use super::typesetting::{Column, Panel, WIDEST_CELL, groups, has_groups, is_long, length, width};
use super::{Grid, UNPROVED};
use crate::experiment::Heading;
use crate::expression::Term;
use crate::report::escape::file_name;
use crate::report::wording::wrapped;

pub use text::escape;

/// In points: a column of a page that has two, and the text of a page that has one. Few classes have less.
const COLUMN: f64 = 229.0;
const PAGE: f64 = 345.0;
/// The most that a page with two columns gives one of them.
pub const WIDEST_COLUMN: f64 = 256.0;
/// Each font's command, the width of its em, and the room on either side of a column.
const SIZES: [(&str, f64, f64); 2] = [("\\small", 9.3, 5.0), ("\\footnotesize", 8.5, 3.0)];
/// The lines that fit down a page beside a caption and notes, and those that a panel's headings take.
const PAGE_LINES: usize = 46;
const HEADING_LINES: usize = 7;
/// LaTeX holds only so many floats back.
const MOST_WAITING: usize = 8;

/// In ems, a little more than Computer Modern needs.
fn ems(text: &str) -> f64 {
    let advance = |c: char| match c {
        _ if "iljf.,:;!'[]I".contains(c) => 0.3,
        _ if " -()rst".contains(c) => 0.4,
        _ if "mwMW%<>=+_".contains(c) => 0.85,
        '0'..='9' => 0.5,
        'a'..='z' => 0.53,
        // Its code point may be set in its place.
        '\u{400}'..='\u{1dff}' | '\u{2e80}'.. => 4.3,
        _ => 0.76,
    };
    text.chars().map(advance).sum()
}

fn heading_lines(column: &Column<'_>) -> Vec<String> {
    wrapped(&column.heading.plain(), |line| length(line) <= column.width)
}

/// In points, at one of the `SIZES`.
fn points(panel: &Panel<'_>, (_, em, padding): (&str, f64, f64)) -> f64 {
    let of_column = |column: &Column<'_>| {
        let cells = column.cells.iter().map(|(text, cell)| match text {
            _ if is_long(text) => WIDEST_CELL as f64 / 2.0,
            _ if column.is_numeric && text.contains('e') => ems(text) + 2.0,
            _ => ems(text) * if cell.is_best { 1.16 } else { 1.0 },
        });
        em * chain(cells, heading_lines(column).iter().map(|line| ems(line))).fold(0.0, f64::max)
    };
    width(panel, 2.0 * padding, of_column, |text| em * ems(text))
}

/// Opens and closes a float, which spans both columns of a page if it `is_wide`.
pub fn float(kind: &str, is_wide: bool, body: &str) -> String {
    let star = if is_wide { "*" } else { "" };
    format!("\\begin{{{kind}{star}}}[tp]\n\\centering\\sloppy\n{body}\\end{{{kind}{star}}}\n")
}

impl Grid {
    /// It needs only the booktabs package.
    pub fn latex(&self) -> String {
        let (columns, room) = (self.columns(), self.print.width.unwrap_or(PAGE));
        let panels = self.panels(&columns, |panel| points(panel, SIZES[1]) <= room);
        let widest = |size| panels.iter().map(|panel| points(panel, size)).fold(0.0, f64::max);
        let column = self.print.width.filter(|&width| width <= WIDEST_COLUMN).unwrap_or(COLUMN);
        let is_wide = widest(SIZES[1]) > column && room > WIDEST_COLUMN;
        let is_short = 3 * self.rows.len() <= 2 * PAGE_LINES;
        let size = SIZES[usize::from(!is_short || widest(SIZES[0]) > if is_wide { room } else { column })];
        let font = format!("{}\\setlength{{\\tabcolsep}}{{{}pt}}\n", size.0, size.2);
        let pages = self.pages(&panels, |panel| points(panel, size) > room.min(PAGE));
        let header = "% Needs \\usepackage{booktabs}. With graphicx, a table that is too wide shrinks to fit.\n";
        if self.print.is_bare {
            return format!("{header}\\begingroup{font}{}\\par\\endgroup\n", pages.join("\\par\\medskip\n"));
        }
        let (caption, notes) = self.caption_and_notes();
        let title =
            if caption.is_empty() { Term::of_name(&self.name.replace('-', "_")).heading() } else { caption.into() };
        let label = self.print.label.clone().unwrap_or_else(|| format!("tab:{}", file_name(&self.name)));
        let floats = pages.iter().enumerate().map(|(at, page)| {
            let caption = match at {
                0 => format!("\\caption{{{}}}\\label{{{label}}}", escape(&title)),
                _ => "\\addtocounter{table}{-1}\\caption[]{Continued}".into(),
            };
            let notes = (at + 1 == pages.len() && !notes.is_empty())
                .then(|| format!("\\par\\smallskip\\footnotesize\\raggedright {}\\par\n", escape(notes)));
            let flush = if (at + 1) % MOST_WAITING == 0 { "\\clearpage\n" } else { "" };
            float("table", is_wide, &format!("{caption}\\smallskip\n{font}{page}{}", notes.unwrap_or_default())) + flush
        });
        chain([header.into()], floats).collect()
    }

    /// The tabulars that stand on each page.
    fn pages(&self, panels: &[Vec<&Column<'_>>], may_overflow: impl Fn(&Panel<'_>) -> bool) -> Vec<String> {
        let (rows, mut pages, mut used) = (Vec::from_iter(0..self.rows.len()), Vec::<String>::new(), usize::MAX / 2);
        for panel in panels {
            let may_overflow = may_overflow(panel);
            let longest = panel.iter().flat_map(|column| &column.cells).map(|cell| length(&cell.0)).max();
            let height = longest.unwrap_or(0).div_ceil(WIDEST_CELL).clamp(1, PAGE_LINES / 2);
            let most = if self.print.is_uncut { usize::MAX } else { (PAGE_LINES - HEADING_LINES) / height };
            for rows in rows.chunks(most).pad_using(1, |_| &[]) {
                let (mut tabular, lines) = (self.tabular(panel, rows), HEADING_LINES + height * rows.len());
                if may_overflow {
                    let shrink = "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}";
                    tabular =
                        format!("{{\\providecommand\\resizebox[3]{{#3}}{shrink}{{%\n{}}}}}\n", tabular.trim_end());
                }
                used += lines;
                match pages.last_mut().filter(|_| used <= PAGE_LINES) {
                    Some(page) => *page += &format!("\\par\\medskip\n\\noindent{tabular}"),
                    None => (used, _) = (lines, pages.push(format!("\\noindent{tabular}"))),
                }
            }
        }
        pages
    }

    fn tabular(&self, panel: &Panel<'_>, rows: &[usize]) -> String {
        let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
        let side = |column: &&Column<'_>| if column.is_numeric { 'r' } else { 'l' };
        let mut text = format!("\\begin{{tabular}}{{{}}}\n\\toprule\n", panel.iter().map(side).collect::<String>());
        if has_groups(panel) {
            let (mut spans, mut rules, mut first) = (Vec::new(), String::new(), 1);
            for (name, count) in groups(panel).map(|group| (group[0].group.latex(), group.len())) {
                spans.push(format!("\\multicolumn{{{count}}}{{c}}{{{name}}}"));
                rules.extend((!name.is_empty()).then(|| format!("\\cmidrule(lr){{{first}-{}}}\n", first + count - 1)));
                first += count;
            }
            text += &(line(spans) + &rules);
        }
        let heading = |column: &&Column<'_>| match heading_lines(column) {
            lines if lines.len() < 2 || column.heading.is_math => column.heading.latex(),
            lines => {
                let lines = lines.iter().map(|line| escape(line)).join("\\\\");
                format!("\\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{lines}\\end{{tabular}}", side(column))
            }
        };
        text += &format!("{}\\midrule\n", line(panel.iter().map(heading).collect()));
        for &row in rows {
            text += if row == self.body() { "\\midrule\n" } else { "" };
            text += &line(panel.iter().map(|column| cell(column, row)).collect());
        }
        text + "\\bottomrule\n\\end{tabular}\n"
    }
}

impl Heading {
    fn latex(&self) -> String {
        if self.is_math { format!("${}$", self.text) } else { escape(&self.text) }
    }

    /// For where there is no TeX.
    pub(super) fn plain(&self) -> String {
        if self.is_math { text::unicode(&self.text) } else { self.text.clone() }
    }
}

fn cell(column: &Column<'_>, row: usize) -> String {
    let (plain, cell) = &column.cells[row];
    let text = match (cell.datum.number(), plain.split_once('e')) {
        (Some(_), Some((digits, exponent))) if cell.pending == 0 => format!("${digits}{{\\times}}10^{{{exponent}}}$"),
        (Some(..0.0), _) => escape(plain).replacen('-', "$-$", 1),
        _ => escape(plain),
    };
    let mark = if cell.is_unproved { format!("\\rlap{{{}}}", escape(UNPROVED)) } else { String::new() };
    match cell.is_best {
        true if text.starts_with('$') => format!("\\textbf{{\\boldmath{text}}}{mark}"),
        true => format!("\\textbf{{{text}}}{mark}"),
        false if is_long(plain) => format!("\\parbox[t]{{{}em}}{{\\raggedright {text}\\strut}}", WIDEST_CELL / 2),
        false => text + &mark,
    }
}
