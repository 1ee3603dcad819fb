//! TSPLIB files of capacitated routing, with or without pickups.

use std::collections::BTreeMap;

use super::{ROUTING_MODEL, Stream, draft};
use crate::input::{Error, Matrix, Origin, Range, Result, Table, Value, warn};
use crate::instance::{Draft, MAX_NODES};

/// LKH-3's files mark "no deadline" with at least this.
const NO_DEADLINE: f64 = 1e6;

pub fn is_tsplib(text: &str) -> bool {
    text.lines()
        .take(40)
        .any(|line| line.split_once(':').is_some_and(|(key, _)| key.trim().eq_ignore_ascii_case("DIMENSION")))
}

/// The routes of a CVRPLIB `.sol` file, which numbers customers from 1. `None` if the text is not one.
pub fn solution_routes(text: &str) -> Option<Vec<Vec<usize>>> {
    let routes = text.lines().filter_map(|line| line.trim().strip_prefix("Route")?.split_once(':'));
    let routes: Option<Vec<Vec<usize>>> = routes
        .map(|(_, stops)| stops.split_whitespace().map(|stop| stop.parse::<u32>().ok().map(|s| s as usize)).collect())
        .collect();
    routes.filter(|routes| !routes.is_empty())
}

/// A keyword's value, or a section's lines.
#[derive(Default)]
struct Part<'a> {
    line: usize,
    value: &'a str,
    lines: Vec<(&'a str, usize)>,
}

struct File<'a> {
    parts: BTreeMap<String, Part<'a>>,
    origin: &'a Origin,
}

impl<'a> File<'a> {
    fn split(text: &'a str, origin: &'a Origin) -> Result<Self> {
        let (mut parts, mut current) = (BTreeMap::<String, Part<'_>>::new(), String::new());
        for (line, number) in text.lines().map(str::trim).zip(1..).take_while(|(line, _)| *line != "EOF") {
            if line.starts_with(|c: char| c.is_ascii_alphabetic()) {
                let (key, value) = line.split_once(':').unwrap_or((line, ""));
                current = key.trim().to_uppercase();
                if parts.insert(current.clone(), Part { line: number, value: value.trim(), lines: vec![] }).is_some()
                    && current != "COMMENT"
                {
                    return Err(origin.at_line(number).error(format!("{current} appears twice; remove one")));
                }
            } else if let Some(part) = parts.get_mut(&current) {
                part.lines.push((line, number));
            }
        }
        Ok(Self { parts, origin })
    }

    fn error(&self, key: &str, message: impl std::fmt::Display) -> Error {
        self.origin.at_line(self.parts.get(key).map_or(0, |part| part.line)).error(message)
    }

    fn value(&self, key: &str) -> Result<&'a str> {
        self.parts.get(key).map(|part| part.value).ok_or_else(|| self.origin.error(format!("{key} is missing; add it")))
    }

    fn number(&self, key: &str, range: Range) -> Result<f64> {
        let value = self.value(key)?;
        value
            .parse()
            .ok()
            .filter(|&number| range.contains(number))
            .ok_or_else(|| self.error(key, format!("{key} must be a number {range}, not `{value}`")))
    }

    /// A section's numbers, which must be `count` if that is given.
    fn section(&self, key: &str, count: Option<usize>) -> Result<Stream> {
        self.value(key)?;
        let stream = Stream::from_lines(
            self.parts[key].lines.iter().copied(),
            self.origin,
            &format!("{key} holds only numbers"),
        )?;
        match count.filter(|&count| count != stream.len()) {
            Some(count) => {
                Err(self.error(key, format!("{key} has {} numbers, but DIMENSION calls for {count}", stream.len())))
            }
            None => Ok(stream),
        }
    }

    /// A section with a row for each node: its id, then `width` numbers.
    fn rows(&self, key: &str, nodes: usize, width: usize, range: Range) -> Result<Matrix> {
        let mut stream = self.section(key, Some(nodes * (width + 1)))?;
        let mut rows = vec![None; nodes];
        for _ in 0..nodes {
            let id = stream.take("a node's id", Range::new(1.0, nodes as f64))? as usize;
            let row =
                (0..width).map(|_| stream.take(&format!("a value in {key}"), range)).collect::<Result<Vec<_>>>()?;
            if rows[id - 1].replace(row).is_some() {
                return Err(stream.error(format!("node {id} appears twice in {key}; give each node one row")));
            }
        }
        Ok(Matrix::from_cells(width, rows.into_iter().flatten().flatten().collect()))
    }

    fn refuse_other_constraints(&self) -> Result<()> {
        for (key, part) in &self.parts {
            let constraint = match key.as_str() {
                "NAME" | "COMMENT" | "DIMENSION" | "CAPACITY" | "EDGE_WEIGHT_TYPE" | "EDGE_WEIGHT_FORMAT"
                | "NODE_COORD_TYPE" | "DISPLAY_DATA_TYPE" => continue,
                "EDGE_WEIGHT_SECTION"
                | "NODE_COORD_SECTION"
                | "DISPLAY_DATA_SECTION"
                | "DEMAND_SECTION"
                | "PICKUP_AND_DELIVERY_SECTION"
                | "DEPOT_SECTION" => continue,
                // Service times matter only to windows and length limits, which are refused.
                "SERVICE_TIME" | "SERVICE_TIME_SECTION" => continue,
                "TYPE" if ["CVRP", "ACVRP", "VRPSPD"].contains(&part.value) => continue,
                "DISTANCE" if part.value.parse() == Ok(0.0) => continue,
                "VEHICLES" => {
                    warn(self.error(key, format!("VEHICLES : {} is not enforced; the fleet is unlimited", part.value)));
                    continue;
                }
                "DISTANCE" | "VEHICLES_MAX_DISTANCE" | "VEHICLES_MAX_DURATION" => {
                    format!("a route length limit ({key})")
                }
                "TIME_WINDOW_SECTION" => format!("time windows ({key})"),
                "TYPE" if part.value.ends_with("TW") => format!("time windows (TYPE : {})", part.value),
                "TYPE" => format!("a problem of TYPE {}", part.value),
                _ => key.clone(),
            };
            return Err(self
                .error(key, format!("the file has {constraint}, which the model lacks; it is not solved without it")));
        }
        Ok(())
    }

    fn explicit_distances(&self, nodes: usize) -> Result<Matrix> {
        let format = self.value("EDGE_WEIGHT_FORMAT")?;
        let columns = |row: usize| match format {
            "FULL_MATRIX" => Some(0..nodes),
            "LOWER_ROW" | "UPPER_COL" => Some(0..row),
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => Some(0..row + 1),
            "UPPER_ROW" | "LOWER_COL" => Some(row + 1..nodes),
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => Some(row..nodes),
            _ => None,
        };
        let rows: Option<Vec<_>> = (0..nodes).map(columns).collect();
        let rows =
            rows.ok_or_else(|| self.error("EDGE_WEIGHT_FORMAT", format!("unknown format {format}; use FULL_MATRIX")))?;
        let mut stream = self.section("EDGE_WEIGHT_SECTION", Some(rows.iter().map(|row| row.len()).sum()))?;
        let mut cells = vec![0.0; nodes * nodes];
        for (i, j) in rows.into_iter().enumerate().flat_map(|(i, row)| row.map(move |j| (i, j))) {
            if i == j {
                stream.skip(1);
                continue;
            }
            cells[i * nodes + j] = stream.amount("a distance")?;
            if format != "FULL_MATRIX" {
                cells[j * nodes + i] = cells[i * nodes + j];
            }
        }
        Ok(Matrix::from_cells(nodes, cells))
    }

    /// Each node's delivery and pickup.
    fn loads(&self, nodes: usize) -> Result<Matrix> {
        const KEY: &str = "PICKUP_AND_DELIVERY_SECTION";
        if !self.parts.contains_key(KEY) {
            let demands = self.rows("DEMAND_SECTION", nodes, 1, Range::NON_NEGATIVE)?;
            return Ok(Matrix::from_fn(nodes, 2, |node, part| if part == 0 { demands[(node, 0)] } else { 0.0 }));
        }
        let rows = self.rows(KEY, nodes, 6, Range::NON_NEGATIVE)?;
        let has_window = |node: usize| {
            rows[(node, 1)] > 0.0
                || rows[(node, 2)] != rows[(0, 2)]
                || (0.0 < rows[(node, 2)] && rows[(node, 2)] < NO_DEADLINE)
        };
        if let Some(node) = (0..nodes).find(|&node| has_window(node)) {
            return Err(self.error(
                KEY,
                format!(
                    "node {} has a time window, and the model lacks time windows; it is not solved without them",
                    node + 1
                ),
            ));
        }
        Ok(Matrix::from_fn(nodes, 2, |node, part| rows[(node, 5 - part)]))
    }

    fn depots(&self, nodes: usize) -> Result<Vec<usize>> {
        if !self.parts.contains_key("DEPOT_SECTION") {
            return Ok(vec![0]);
        }
        let mut stream = self.section("DEPOT_SECTION", None)?;
        let listed = (0..stream.len()).take_while(|&index| stream.peek(index) != Some(-1.0)).count().max(1);
        let mut depots = (0..listed)
            .map(|_| Ok(stream.take("a depot", Range::new(1.0, nodes as f64))? as usize - 1))
            .collect::<Result<Vec<_>>>()?;
        depots.sort_unstable();
        depots.dedup();
        Ok(depots)
    }
}

pub fn read(text: &str, origin: &Origin) -> Result<Draft> {
    let file = File::split(text, origin)?;
    let nodes = file.number("DIMENSION", Range::new(2.0, MAX_NODES as f64))? as usize;
    file.refuse_other_constraints()?;
    let (loads, depots) = (file.loads(nodes)?, file.depots(nodes)?);
    let order: Vec<usize> = depots.iter().copied().chain((0..nodes).filter(|node| !depots.contains(node))).collect();
    let load = |part: usize| order.iter().map(|&node| loads[(node, part)]).collect::<Vec<_>>();
    let mut values = Table::new()
        .with("satellites", Value::nodes(0..depots.len()))
        .with("customers", Value::nodes(depots.len()..nodes))
        .with("delivery", load(0))
        .with("pickup", load(1))
        .with("second_capacity", file.number("CAPACITY", Range::NON_NEGATIVE)?);
    let mut points_key = Some("NODE_COORD_SECTION");
    match file.value("EDGE_WEIGHT_TYPE")? {
        "EUC_2D" => values.set("rounding", "nearest"),
        "CEIL_2D" => values.set("rounding", "ceil"),
        "EXACT_2D" => {}
        "EXPLICIT" => {
            let distance = file.explicit_distances(nodes)?;
            values.set("distance", Matrix::square(nodes, |i, j| distance[(order[i], order[j])]));
            points_key =
                ["NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"].into_iter().find(|key| file.parts.contains_key(*key));
        }
        other => {
            return Err(file.error(
                "EDGE_WEIGHT_TYPE",
                format!("{other} distances are not supported; use EUC_2D, CEIL_2D, EXACT_2D or EXPLICIT"),
            ));
        }
    }
    if let Some(key) = points_key {
        let points = file.rows(key, nodes, 2, Range::ANY)?;
        values.set("coordinates", Matrix::from_fn(nodes, 2, |node, axis| points[(order[node], axis)]));
    }
    Ok(draft(ROUTING_MODEL, values))
}
