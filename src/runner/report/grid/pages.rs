//! A table for a screen: as Markdown or HTML.

use itertools::{Itertools, chain};

use super::typesetting::{Column, Panel, groups, has_groups, is_long, length, width};
use super::{Cell, Grid};
use crate::experiment::Heading;
use crate::report::{escape, markup};

const MOST_HTML_ROWS: usize = 1000;
/// In characters: a screen, and the room between two columns.
const SCREEN: f64 = 112.0;
const GUTTER: f64 = 2.0;

fn fits_screen(panel: &Panel<'_>) -> bool {
    width(panel, GUTTER, |column| column.width as f64, |text| length(text) as f64) <= SCREEN
}

impl Heading {
    fn markdown(&self) -> String {
        escape::markdown(&self.plain())
    }

    fn html(&self) -> String {
        escape::html(&self.plain())
    }
}

impl Grid {
    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let heading = |column: &&Column<'_>| match column.group.markdown().as_str() {
            "" => column.heading.markdown(),
            group => format!("{group}: {}", column.heading.markdown()),
        };
        let cell = |(text, cell): &(String, &Cell)| {
            cell.marked(&format!("{0}{1}{0}", if cell.is_best { "**" } else { "" }, escape::markdown(text)))
        };
        let table = |panel: &Vec<&Column<'_>>| {
            let rules = panel.iter().map(|column| if column.is_numeric { "---:" } else { "---" }.into());
            let row = |row: usize| panel.iter().map(|column| cell(&column.cells[row])).collect();
            let head = [panel.iter().map(heading).collect(), rules.collect()];
            chain(head, (0..self.rows.len()).map(row)).map(line).collect::<String>()
        };
        let caption = (!self.caption.is_empty()).then(|| escape::markdown(&self.caption) + "\n");
        chain(caption, self.panels(&self.columns(), fits_screen).iter().map(table)).join("\n")
    }

    pub fn html(&self) -> String {
        let (columns, (rows, omitted)) = (self.columns(), self.shown(MOST_HTML_ROWS));
        let omitted = omitted.map(|sentence| markup::caption(&sentence));
        self.panels(&columns, fits_screen).iter().map(|panel| html_table(panel, &rows)).chain(omitted).collect()
    }

    /// With every row and column in one table.
    pub fn whole_html(&self) -> String {
        html_table(&Vec::from_iter(&self.columns()), &Vec::from_iter(0..self.rows.len()))
    }
}

fn html_table(panel: &Panel<'_>, rows: &[usize]) -> String {
    let class = |column: &Column<'_>| if column.is_numeric { " class=\"number\"" } else { "" };
    let span =
        |group: &Panel<'_>| format!("<th colspan=\"{}\" class=\"group\">{}</th>", group.len(), group[0].group.html());
    let heading = |column: &&Column<'_>| format!("<th{}>{}</th>", class(column), column.heading.html());
    let cell = |column: &Column<'_>, row: usize| match &column.cells[row] {
        (text, cell) if cell.is_best => {
            format!("<td{}><b>{}</b></td>", class(column), escape::html(&cell.marked(text)))
        }
        (text, _) if is_long(text) => format!("<td class=\"long\">{}</td>", escape::html(text)),
        (text, cell) => format!("<td{}>{}</td>", class(column), escape::html(&cell.marked(text))),
    };
    let spans = has_groups(panel).then(|| groups(panel).map(span).join(""));
    let head = chain(spans, [panel.iter().map(heading).join("")]).map(|cells| format!("<tr>{cells}</tr>")).join("");
    let line = |&row: &usize| format!("<tr>{}</tr>\n", panel.iter().map(|column| cell(column, row)).join(""));
    let body: String = rows.iter().map(line).collect();
    format!("<div class=\"scroll\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>\n")
}
