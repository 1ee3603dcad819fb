//! Vectors, matrices and lists of nodes, from one number, a list or a file to their full form.

use std::collections::HashMap;

use hublab_core::input::{Declared, Entry, Error, Key, Kind, Matrix, Result, Settings, Value};
use hublab_core::input::{format_number, settings, validate_with};
use hublab_core::keys::{AMOUNT, COSTS};

use super::agreement::{Measured, Targets, needs_unit};
use super::loader::Files;
use super::nodes::Nodes;
use super::sheet::{Array, Unit};
use super::{MAX_CELLS, zeros};

settings! {
    /// One term of a weighted vector.
    struct Criterion {
        weight: f64 = Key::of(AMOUNT, "the criterion's weight").required(),
        values: Vec<f64> = Key::of(COSTS, "the criterion's value at each node").required(),
    }
}

fn is_list_of_tables(value: &Value) -> bool {
    value.tables().next().is_some()
}

/// The cells of a value as they were written; `None` if it does not say how many nodes there are.
pub fn read_array(key: &Key, entry: &Entry, files: &mut Files<'_>, nodes: Option<&Nodes>) -> Result<Option<Array>> {
    let is_vector = matches!(key.kind, Kind::Vector(_) | Kind::WeightedVector(_));
    let cells = match &entry.value {
        value if matches!(key.kind, Kind::Node | Kind::Nodes) || is_list_of_tables(value) => return Ok(None),
        Value::Text(_) => return files.array(key, entry, nodes).map(Some),
        Value::Vector(cells) if is_vector => Matrix::from_cells(1, cells.to_vec()),
        Value::List(_) if is_vector => Matrix::from_cells(1, numbers(key, entry)?),
        Value::Matrix(matrix) if !is_vector => matrix.clone(),
        Value::List(rows) => inline_matrix(key, rows)?,
        _ => return Ok(None),
    };
    let range = key.kind.range();
    if let Some(at) = cells.cells().iter().position(|&cell| !range.contains(cell)) {
        let (row, column) = (at / cells.columns() + 1, at % cells.columns() + 1);
        let place = if is_vector { format!("entry {row}") } else { format!("row {row}, column {column}") };
        let cell = format_number(cells.cells()[at]);
        return Err(refusal(key, entry, Some(row - 1), format!("has {cell} at {place}; use a number {range}")));
    }
    Ok(Some(Array { cells, labels: None, is_partial: false, units: Vec::new() }))
}

/// An error that names the key and its file, at the `row` if the value is written out.
fn refusal(key: &Key, entry: &Entry, row: Option<usize>, problem: String) -> Error {
    let item = if let (Value::List(items), Some(row)) = (&entry.value, row) { items.get(row) } else { None };
    let file = entry.value.as_text().map(|file| format!(" in {file}")).unwrap_or_default();
    item.filter(|item| item.origin.is_known()).unwrap_or(entry).origin.error(format!("`{}`{file} {problem}", key.name))
}

fn wrong_kind(key: &Key, entry: &Entry) -> Error {
    entry.origin.error(format!("`{}` must be {}, not {}", key.name, key.kind, entry.value.brief()))
}

fn numbers(key: &Key, list: &Entry) -> Result<Vec<f64>> {
    let refuse = |found: &Entry, wanted: &str| {
        let (name, kind) = (key.name, key.kind);
        found.origin.error(format!("`{name}` must be {kind}: expected {wanted}, not {}", found.value.brief()))
    };
    let Value::List(items) = &list.value else { return Err(refuse(list, "a row of numbers in brackets")) };
    items.iter().map(|item| item.value.as_number().ok_or_else(|| refuse(item, "a number"))).collect()
}

fn inline_matrix(key: &Key, rows: &[Entry]) -> Result<Matrix> {
    let (columns, mut cells) = (key.kind.width(rows.len()), Vec::new());
    for (row, index) in rows.iter().zip(1..) {
        let numbers = numbers(key, row)?;
        if numbers.len() != columns {
            let problem = format!("row {index} of `{}` has {} numbers; it needs {columns}", key.name, numbers.len());
            return Err(row.origin.error(problem));
        }
        cells.extend(numbers);
    }
    Ok(Matrix::from_cells(columns, cells))
}

/// Expands values over a known set of nodes.
pub struct Shaper<'a, 'b> {
    files: &'a mut Files<'b>,
    nodes: &'a Nodes,
    reading: &'a Settings,
    /// The unit of a `distance` that no file holds.
    pub distance_unit: Option<Unit>,
    pub targets: Targets,
    /// What it has shaped that needs a unit.
    pub measured: Vec<Measured>,
    /// Many scenarios may share one constant matrix.
    constants: HashMap<(u64, usize, bool), Matrix>,
    cells: usize,
}

impl<'a, 'b> Shaper<'a, 'b> {
    pub fn new(files: &'a mut Files<'b>, nodes: &'a Nodes, reading: &'a Settings) -> Self {
        let (targets, measured, constants) = Default::default();
        Self { files, nodes, reading, distance_unit: None, targets, measured, constants, cells: 0 }
    }

    pub fn shape(&mut self, key: &Key, entry: &Entry) -> Result<Value> {
        match (key.kind, &entry.value) {
            (Kind::Node, _) => Ok((self.sites(key, std::slice::from_ref(entry), entry)?[0] + 1).into()),
            (Kind::Nodes, Value::List(items)) => self.sites(key, items, entry).map(Value::nodes),
            (Kind::WeightedVector(_), Value::List(items)) if is_list_of_tables(&entry.value) => self.weighted(items),
            (Kind::Vector(_) | Kind::WeightedVector(_), _) => Ok(self.cells(key, entry)?.cells().to_vec().into()),
            (Kind::Points, Value::Number(_)) | (Kind::Nodes, _) => Err(wrong_kind(key, entry)),
            (Kind::Points, _) => Ok(self.cells(key, entry)?.into()),
            _ => self.matrix(key, entry).map(Value::Matrix),
        }
    }

    /// Those that the instance keeps, in rising order.
    fn sites(&self, key: &Key, items: &[Entry], list: &Entry) -> Result<Vec<usize>> {
        let mut sites = Vec::new();
        for item in items {
            // What hublab lists itself has no origin, and counts by position.
            let (origin, is_written) =
                if item.origin.is_known() { (&item.origin, true) } else { (&list.origin, false) };
            let node = match &item.value {
                Value::Number(number) if is_written => self.nodes.numbered(*number),
                Value::Number(number) => self.nodes.at(*number),
                Value::Text(name) => self.nodes.find(name),
                other => return Err(wrong_kind(key, &other.clone().at(origin))),
            };
            let node = node.map_err(|problem| origin.error(format!("`{}`: {problem}", key.name)))?;
            // Other lists only lose a choice with a node, but these would lose a rule.
            if node >= self.nodes.kept && (key.name == "must_open" || matches!(key.kind, Kind::Node)) {
                let problem = format!("`{}` has node {}, but `nodes` drops it", key.name, self.nodes.label(node));
                return Err(origin.error(format!("{problem}; keep more nodes")));
            }
            sites.push(node);
        }
        sites.sort_unstable();
        if let Some(pair) = sites.windows(2).find(|pair| pair[0] == pair[1]) {
            let node = self.nodes.label(pair[0]);
            return Err(list.origin.error(format!("`{}` lists node {node} twice; remove one", key.name)));
        }
        Ok(sites.into_iter().filter(|&site| site < self.nodes.kept).collect())
    }

    fn weighted(&mut self, criteria: &[Entry]) -> Result<Value> {
        let mut sum = vec![0.0; self.nodes.kept];
        for Entry { value, origin } in criteria {
            let table = value.as_table().ok_or_else(|| origin.error("expected { weight = …, values = […] }"))?;
            let parts = validate_with(table, Criterion::KEYS, origin, &mut |key, entry| self.shape(key, entry))?;
            let Criterion { weight, values } = Criterion::read(&parts);
            sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        Ok(sum.into())
    }

    fn matrix(&mut self, key: &Key, entry: &Entry) -> Result<Matrix> {
        let size = self.nodes.kept;
        self.cells += size * size;
        if self.cells > MAX_CELLS {
            let problem = format!("the matrices exceed the limit of {MAX_CELLS} numbers; use fewer nodes or scenarios");
            return Err(entry.origin.error(problem));
        }
        let matrix = self.cells(key, entry)?;
        if let Some(node) = (0..size).find(|&node| matches!(key.kind, Kind::Distances) && matrix[(node, node)] != 0.0) {
            let (value, name) = (format_number(matrix[(node, node)]), self.nodes.label(node));
            let problem = format!("is {value} from node {name} to itself; the diagonal must be zero");
            return Err(refusal(key, entry, Some(node), problem));
        }
        match key.kind {
            Kind::Flows => Ok(match self.reading.flag("normalize_flow").then(|| matrix.total()) {
                Some(total) if total > 0.0 => matrix.map(|flow| flow / total),
                _ => matrix,
            }),
            _ if self.reading.flag("keep_zeros") => Ok(matrix),
            _ => zeros::settled(matrix, key.kind, entry.value.as_text().is_some(), self.nodes).map_err(|doubt| {
                let remedy = "fill in the zeros, or set keep_zeros = true if they are meant";
                refusal(key, entry, None, format!("{doubt}; {remedy}"))
            }),
        }
    }

    /// A row for each kept node, in the nodes' order and in the unit of its key.
    fn cells(&mut self, key: &Key, entry: &Entry) -> Result<Matrix> {
        let (&Nodes { total, kept, .. }, range) = (self.nodes, key.kind.range());
        let (width, array) = (key.kind.width(kept), read_array(key, entry, self.files, Some(self.nodes))?);
        let mut units = array.as_ref().map(|array| array.units.clone()).unwrap_or_default();
        let cells = match (array, &entry.value) {
            (Some(Array { cells, labels: Some(labels), .. }), _) => {
                let rows = self.nodes.order(&labels)?;
                Matrix::from_fn(kept, width, |row, column| cells[(rows[row], column)])
            }
            (Some(Array { cells, .. }), _) => match (cells.rows(), cells.columns()) {
                size if size == (kept, width) => cells,
                size if size == (total, key.kind.width(total)) => Matrix::from_fn(kept, width, |i, j| cells[(i, j)]),
                (rows, columns) => {
                    let size = if width == 1 { rows.to_string() } else { format!("{rows} × {columns}") };
                    let problem = format!("has {size} entries, but there are {total} nodes; give each node one");
                    return Err(refusal(key, entry, None, problem));
                }
            },
            (None, &Value::Number(number)) if range.contains(number) => {
                let is_hollow = matches!(key.kind, Kind::Distances);
                let fill = || Matrix::from_fn(kept, width, |i, j| if is_hollow && i == j { 0.0 } else { number });
                self.constants.entry((number.to_bits(), width, is_hollow)).or_insert_with(fill).clone()
            }
            (None, number @ Value::Number(_)) => {
                return Err(refusal(key, entry, None, format!("is {number}; use a number {range}")));
            }
            (None, _) => return Err(wrong_kind(key, entry)),
        };
        units.extend(self.distance_unit.clone().filter(|_| key.name == "distance"));
        let cells = match units.first().zip(self.targets.iter().find(|target| target.0 == key.name)) {
            Some((unit, (_, target))) if !unit.is_same(target) => {
                cells.map(|cell| unit.convert(cell, target).unwrap_or(cell))
            }
            _ => cells,
        };
        if entry.value.as_number().map_or_else(|| cells.cells().iter().any(|&cell| needs_unit(cell)), needs_unit) {
            self.measured.push(Measured { key: key.name, units, origin: entry.origin.clone() });
        }
        Ok(cells)
    }
}
