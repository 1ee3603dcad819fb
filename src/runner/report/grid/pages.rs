//! A table for readers: as Markdown, LaTeX or HTML.

use itertools::{Itertools, chain};

use super::typesetting::{Column, Panel, WIDEST_CELL, groups, length, width};
use super::{Grid, latex};
use crate::report::wording::wrapped;
use crate::report::{escape, markup};

const MOST_HTML_ROWS: usize = 1000;
/// The characters that fit across a screen, and across LaTeX's `article` in its normal and in its footnote size.
const SCREEN: usize = 112;
const NORMAL_PAGE: usize = 56;
const SMALL_PAGE: usize = 74;
/// The rows that fit down that page in the footnote size.
const PAGE_ROWS: usize = 50;

fn has_groups(panel: &Panel<'_>) -> bool {
    panel.iter().any(|column| !column.group.is_empty())
}

fn is_long(text: &str) -> bool {
    length(text) > WIDEST_CELL
}

impl Grid {
    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let heading = |column: &&Column<'_>| match column.group {
            "" => escape::markdown(column.heading),
            group => escape::markdown(&format!("{group}: {}", column.heading)),
        };
        let cell = |(text, is_best): &(String, bool)| {
            format!("{0}{1}{0}", if *is_best { "**" } else { "" }, escape::markdown(text))
        };
        let table = |panel: &Vec<&Column<'_>>| {
            let rules = panel.iter().map(|column| if column.is_numeric { "---:" } else { "---" }.into());
            let row = |row: usize| panel.iter().map(|column| cell(&column.cells[row])).collect();
            let head = [panel.iter().map(heading).collect(), rules.collect()];
            chain(head, (0..self.rows.len()).map(row)).map(line).collect::<String>()
        };
        let caption = (!self.caption.is_empty()).then(|| escape::markdown(&self.caption) + "\n");
        chain(caption, self.panels(&self.columns(), SCREEN).iter().map(table)).join("\n")
    }

    /// A `tabular` that needs only the booktabs package, or several in a smaller size if one would not fit the page.
    pub fn latex(&self) -> String {
        let (columns, rows) = (self.columns(), Vec::from_iter(0..self.rows.len()));
        let panels = self.panels(&columns, SMALL_PAGE);
        let comment = format!("% Needs \\usepackage{{booktabs}}. {}\n", escape::one_line(&self.caption));
        if panels.len() == 1 && width(&panels[0]) <= NORMAL_PAGE && 3 * rows.len() <= 2 * PAGE_ROWS {
            return comment + &self.tabular(&panels[0], &rows);
        }
        let mut parts = panels.iter().flat_map(|panel| {
            let has_long_cells = panel.iter().flat_map(|column| &column.cells).any(|cell| is_long(&cell.0));
            let pages = rows.chunks(if has_long_cells { PAGE_ROWS / 2 } else { PAGE_ROWS });
            pages.pad_using(1, |_| &[]).map(|rows| format!("\\noindent{}", self.tabular(panel, rows)))
        });
        let parts = parts.join("\\par\\medskip\n");
        format!("{comment}\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n{parts}\\par\\endgroup\n")
    }

    fn tabular(&self, panel: &Panel<'_>, rows: &[usize]) -> String {
        let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
        let side = |column: &&Column<'_>| if column.is_numeric { 'r' } else { 'l' };
        let mut text = format!("\\begin{{tabular}}{{{}}}\n\\toprule\n", panel.iter().map(side).collect::<String>());
        if has_groups(panel) {
            let (mut spans, mut rules, mut first) = (Vec::new(), String::new(), 1);
            for (name, count) in groups(panel).map(|group| (group[0].group, group.len())) {
                spans.push(format!("\\multicolumn{{{count}}}{{c}}{{{}}}", latex::escape(name)));
                rules.extend((!name.is_empty()).then(|| format!("\\cmidrule(lr){{{first}-{}}}\n", first + count - 1)));
                first += count;
            }
            text += &(line(spans) + &rules);
        }
        let heading = |column: &&Column<'_>| {
            let lines = wrapped(column.heading, |line| length(line) <= column.width);
            let lines = lines.iter().map(|line| format!("\\strut {}", latex::escape(line))).join("\\\\");
            format!("\\shortstack[{}]{{{lines}}}", side(column))
        };
        text += &format!("{}\\midrule\n", line(panel.iter().map(heading).collect()));
        for &row in rows {
            text += if row == self.body() { "\\midrule\n" } else { "" };
            text += &line(panel.iter().map(|column| latex_cell(column, row)).collect());
        }
        text + "\\bottomrule\n\\end{tabular}\n"
    }

    pub fn html(&self) -> String {
        let (columns, (rows, omitted)) = (self.columns(), self.shown(MOST_HTML_ROWS));
        let omitted = omitted.map(|sentence| markup::caption(&sentence));
        self.panels(&columns, SCREEN).iter().map(|panel| html_table(panel, &rows)).chain(omitted).collect()
    }

    /// With every row and column in one table.
    pub fn whole_html(&self) -> String {
        html_table(&Vec::from_iter(&self.columns()), &Vec::from_iter(0..self.rows.len()))
    }
}

fn latex_cell(column: &Column<'_>, row: usize) -> String {
    let (plain, is_best) = &column.cells[row];
    let text = latex::escape(plain);
    let text = if column.is_numeric && text.starts_with('-') { text.replacen('-', "$-$", 1) } else { text };
    match is_best {
        true => format!("\\textbf{{{text}}}"),
        false if is_long(plain) => format!("\\parbox[t]{{{}em}}{{\\raggedright {text}\\strut}}", WIDEST_CELL / 2),
        false => text,
    }
}

fn html_table(panel: &Panel<'_>, rows: &[usize]) -> String {
    let class = |column: &Column<'_>| if column.is_numeric { " class=\"number\"" } else { "" };
    let span = |group: &Panel<'_>| {
        format!("<th colspan=\"{}\" class=\"group\">{}</th>", group.len(), escape::html(group[0].group))
    };
    let heading = |column: &&Column<'_>| format!("<th{}>{}</th>", class(column), escape::html(column.heading));
    let cell = |column: &Column<'_>, row: usize| match &column.cells[row] {
        (text, true) => format!("<td{}><b>{}</b></td>", class(column), escape::html(text)),
        (text, _) if is_long(text) => format!("<td class=\"long\">{}</td>", escape::html(text)),
        (text, _) => format!("<td{}>{}</td>", class(column), escape::html(text)),
    };
    let spans = has_groups(panel).then(|| groups(panel).map(span).join(""));
    let head = chain(spans, [panel.iter().map(heading).join("")]).map(|cells| format!("<tr>{cells}</tr>")).join("");
    let line = |&row: &usize| format!("<tr>{}</tr>\n", panel.iter().map(|column| cell(column, row)).join(""));
    let body: String = rows.iter().map(line).collect();
    format!("<div class=\"scroll\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>\n")
}
