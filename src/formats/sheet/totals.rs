//! Rows and columns of totals, which are no nodes. A total is dropped only if it is labelled as one, and adds up.

use std::collections::HashSet;
use std::sync::LazyLock;

use hublab_core::input::{Result, format_number};

use super::{Cell, Records, Row, Sheet, column_key};
use crate::FastMap;
use crate::nodes::{Nodes, folded};

/// What spreadsheets call a total, as `column_key` spells it. A label may have other words too, as `North total` does.
const TOTALS: &str = "total totals sum sums subtotal overall σ summe gesamt gesamtsumme gesamtergebnis insgesamt \
    zwischensumme totaux totale totaal eindtotaal totales toplam итого итог всего сумма razem suma_końcowa ogółem \
    celkem totalt totalsumma i_alt yhteensä összesen végösszeg σύνολο جمع مجموع المجموع الإجمالي 合计 总计 合計 總計 総計 \
    합계 총합계";
/// These are also the names of places, and count only alone and where they add up.
const LONE_TOTALS: &str = "all soma suma summa somme ergebnis";
/// More labels than this that are called totals and are too small for them are no coincidence.
const MOST_TOWNS: usize = 8;

/// A row or a column of a table.
#[derive(Clone, Copy)]
struct Line<'a> {
    /// Where its labels are.
    row: &'a Row,
    /// The columns of its name, or of its origin and destination.
    labels: &'a [usize],
    /// Its cells are where these meet, and one of the two is single.
    rows: &'a [&'a Row],
    columns: &'a [usize],
}

impl<'a> Line<'a> {
    fn labels(self) -> impl Iterator<Item = &'a Cell> {
        self.labels.iter().map(move |&column| self.row.cell(column))
    }

    fn cell(self, at: usize) -> &'a Cell {
        if let [row] = self.rows { row.cell(self.columns[at]) } else { self.rows[at].cell(self.columns[0]) }
    }
}

/// All rows or all columns. Each is made when it is asked for, since there may be millions.
struct Lines<'a> {
    count: usize,
    get: Box<dyn Fn(usize) -> Line<'a> + 'a>,
    /// A total may hold means, as that of a table with positions or prices does.
    may_average: bool,
}

fn is_lone_word(label: &str) -> bool {
    LONE_TOTALS.split(' ').any(|word| word == column_key(label))
}

fn is_called_total(label: &str) -> bool {
    static WORDS: LazyLock<HashSet<String>> = LazyLock::new(|| TOTALS.split(' ').map(folded).collect());
    let key = column_key(&folded(label));
    label == "∑" || is_lone_word(label) || key.split('_').chain([&*key]).any(|word| WORDS.contains(word))
}

/// Whether `total` is the sum of `parts`, as far as figures that were rounded for show can tell.
fn is_sum(total: f64, parts: &[f64]) -> bool {
    let decimals = |number: &f64| format_number(*number).split_once('.').map_or(0, |(_, tail)| tail.len());
    let rounding =
        |places: usize| if places == 0 { 0.0 } else { 0.5 * (parts.len() + 1) as f64 * 0.1_f64.powi(places as i32) };
    let excess = (total - parts.iter().sum::<f64>()).abs() - 1e-12 * total.abs();
    excess <= 0.0
        || excess <= rounding(1) && excess <= rounding(parts.iter().chain([&total]).map(decimals).max().unwrap_or(0))
}

/// How the numbers of a line compare with those of others.
#[derive(Default)]
struct Audit {
    /// The numbers that are sums, zeros aside.
    sums: usize,
    /// Those that are not, each with the true sum.
    misses: Vec<[f64; 2]>,
    /// Some number is less than one of its parts, which not even an outdated total is.
    is_below_a_part: bool,
}

impl Audit {
    fn adds_up(&self) -> bool {
        self.sums > 0 && self.misses.is_empty()
    }

    fn of(lines: &Lines<'_>, line: usize, parts: &[usize]) -> Self {
        let (mut audit, line) = (Self::default(), (lines.get)(line));
        // A damaged cell says nothing either way, and gets its own error when it is read.
        let finite = |cell: &Cell| cell.number().filter(|number| number.is_finite());
        for at in 0..line.rows.len() * line.columns.len() {
            let parts: Option<Vec<f64>> =
                parts.iter().map(|&part| (lines.get)(part).cell(at)).filter(|it| !it.is_empty()).map(finite).collect();
            let Some((total, parts)) = finite(line.cell(at)).zip(parts) else { continue };
            let sum: f64 = parts.iter().sum();
            if is_sum(total, &parts) {
                audit.sums += usize::from(total != 0.0);
            } else if !(lines.may_average && (total - sum / parts.len() as f64).abs() <= 0.005 * total.abs()) {
                audit.misses.push([total, sum]);
                audit.is_below_a_part |= parts.iter().any(|&part| total < part);
            }
        }
        audit
    }
}

/// For each line, whether it is a total. The `towns` are nodes whatever they are called.
fn find(sheet: &Sheet, lines: &Lines<'_>, nodes: Option<&Nodes>, towns: &[&str]) -> Result<Vec<bool>> {
    let mut called = FastMap::default();
    let claims = Vec::from_iter((0..lines.count).map(&lines.get).map(|line| {
        // Where a name is missing, the word may stand in any column.
        let has_gap = line.labels.is_empty() || line.labels().any(Cell::is_empty);
        let labels = line.labels().chain(if has_gap { &line.row.cells[..] } else { &[] });
        let mut texts = labels.filter_map(|label| if let Cell::Text(text) = label { Some(text) } else { None });
        let is_node =
            |text: &str| !has_gap && (towns.contains(&text) || nodes.is_some_and(|nodes| nodes.has_label(text)));
        texts.find(|&text| *called.entry(text).or_insert_with(|| is_called_total(text)) && !is_node(text))
    }));
    let claimed = Vec::from_iter(claims.iter().enumerate().filter_map(|(at, claim)| Some((at, (*claim)?))));
    let is_plain = |at: &usize| claims[*at].is_none();
    let plain = Vec::from_iter((0..lines.count).filter(|at| !claimed.is_empty() && is_plain(at)));
    // By end, and by the labels that a claimed total has there.
    let mut by_label = [FastMap::<_, Vec<usize>>::default(), FastMap::default()];
    let ends =
        |at: usize| Some((lines.get)(at)).filter(|line| line.labels.len() > 1).into_iter().flat_map(Line::labels);
    for &(at, _) in &claimed {
        by_label.iter_mut().zip(ends(at)).for_each(|(own, label)| _ = own.insert(label.spelling(), Vec::new()));
    }
    for &at in &plain {
        let groups = by_label.iter_mut().zip(ends(at)).filter_map(|(own, label)| own.get_mut(&label.spelling()));
        groups.for_each(|group| group.push(at));
    }
    for (at, label) in claimed {
        // A subtotal sums the lines that share an end with it, or those right above or below it.
        let adds_up = |parts: &[usize]| Audit::of(lines, at, parts).adds_up();
        if by_label.iter().zip(ends(at)).any(|(own, label)| adds_up(&own[&label.spelling()]))
            || adds_up(&Vec::from_iter((0..at).rev().take_while(is_plain)))
            || adds_up(&Vec::from_iter((at + 1..lines.count).take_while(is_plain)))
        {
            continue;
        }
        let audit = Audit::of(lines, at, &plain);
        let Some(miss) = audit.misses.first() else { continue };
        let is_town = is_lone_word(label) || (audit.is_below_a_part && audit.sums < audit.misses.len());
        if nodes.is_none() && is_town && !towns.contains(&label.as_str()) && towns.len() < MOST_TOWNS {
            return find(sheet, lines, nodes, &[towns, &[label.as_str()]].concat());
        }
        let [total, sum] = miss.map(|number| format_number((number * 1e6).round() / 1e6));
        let remedy = "correct or remove the totals, or rename it if it is a node";
        return Err(sheet.row_error(
            (lines.get)(at).row,
            format!("`{label}` has the total {total}, but the cells add up to {sum}; {remedy}"),
        ));
    }
    Ok(claims.iter().map(Option::is_some).collect())
}

/// The `items` whose lines are no totals.
fn without_totals<T: Copy>(sheet: &Sheet, items: &[T], lines: Lines<'_>, nodes: Option<&Nodes>) -> Result<Vec<T>> {
    let is_total = find(sheet, &lines, nodes, &[])?;
    let kept = Vec::from_iter(items.iter().zip(is_total).filter(|own| !own.1).map(|own| *own.0));
    if kept.is_empty() { Err(sheet.error("holds only totals")) } else { Ok(kept) }
}

impl Records<'_> {
    fn lines<'a>(&'a self, labels: &'a [usize], columns: &'a [usize], may_average: bool) -> Lines<'a> {
        let get = move |at: usize| Line { row: self.body[at], labels, rows: &self.body[at..=at], columns };
        Lines { count: self.body.len(), get: Box::new(get), may_average }
    }

    /// For a table with a row for each node.
    pub fn drop_summaries(&mut self, values: &[usize], nodes: Option<&Nodes>) -> Result<()> {
        let names = self.name_column().or(self.id_column()).filter(|column| !values.contains(column));
        self.body = without_totals(self.sheet, &self.body, self.lines(names.as_slice(), values, true), nodes)?;
        Ok(())
    }

    /// Drops the rows that are totals of the `values`. The `labels` are the columns that name a row.
    pub fn drop_totals(&mut self, labels: &[usize], values: &[usize], nodes: Option<&Nodes>) -> Result<()> {
        self.body = without_totals(self.sheet, &self.body, self.lines(labels, values, false), nodes)?;
        Ok(())
    }

    /// Drops the columns that are totals, by their titles in a header that is `shift` cells short.
    pub fn drop_total_columns(&mut self, shift: usize, nodes: Option<&Nodes>) -> Result<()> {
        let Some(row) = self.header.filter(|_| !self.columns.is_empty()) else { return Ok(()) };
        let titles = Vec::from_iter(self.columns.iter().map(|column| column - shift));
        let get = |at: usize| Line { row, labels: &titles[at..=at], rows: &self.body, columns: &self.columns[at..=at] };
        let lines = Lines { count: titles.len(), get: Box::new(get), may_average: false };
        self.columns = without_totals(self.sheet, &self.columns, lines, nodes)?;
        Ok(())
    }

    /// Where the rows say which nodes there are, a last one that sums the others may be a total under any name.
    pub fn refuse_unlabelled_total(&self, values: &[usize]) -> Result<()> {
        let (lines, last) = (self.lines(&[], values, false), self.body.len().saturating_sub(1));
        if last > 2 && Audit::of(&lines, last, &Vec::from_iter(0..last)).adds_up() {
            let remedy = "label it `Total` if it is their total, or move it up if it is a node";
            return Err(self.sheet.row_error(self.body[last], format!("this row is the sum of the others; {remedy}")));
        }
        Ok(())
    }
}
