//! TSPLIB files of capacitated routing, with or without pickups, and LKH-3's variants of them.

mod constraints;
mod distances;
mod file;

use hublab_core::input::{Matrix, Range, Result, Table, Value};

use super::{ROUTING_FAMILY, Source, draft};
use crate::{Draft, MAX_NODES};
use constraints::{Routes, VISITS};
use distances::Distances;
use file::{File, Ids};

pub fn bears_mark(source: &Source<'_>) -> bool {
    let is_size =
        |line: &str| line.split_once(':').is_some_and(|(key, _)| key.trim().eq_ignore_ascii_case("DIMENSION"));
    source.text.lines().take(40).any(is_size)
}

/// The routes of a CVRPLIB `.sol` file, which numbers customers from 1. `None` if the text is not one.
pub fn solution_routes(text: &str) -> Option<Vec<Vec<usize>>> {
    let routes = text.lines().filter_map(|line| line.trim().strip_prefix("Route")?.split_once(':'));
    let stops = |list: &str| list.split_whitespace().map(|stop| Some(stop.parse::<u32>().ok()? as usize)).collect();
    routes.map(|(_, list)| stops(list)).collect::<Option<Vec<_>>>().filter(|routes| !routes.is_empty())
}

/// The first node, unless the file lists them.
fn depots(file: &File<'_>, ids: &Ids) -> Result<Vec<usize>> {
    const KEY: &str = "DEPOT_SECTION";
    let Some(part) = file.parts.get(KEY) else { return Ok(vec![0]) };
    let listed = part.words.iter().take_while(|(word, _)| word.parse() != Ok(-1.0)).count();
    if let Some((word, line)) = part.words[listed..].iter().find(|(word, _)| word.parse::<f64>().is_err()) {
        return Err(file.origin.at_line(*line).error(format!("`{word}` follows the depots; write `KEYWORD : value`")));
    }
    let mut depots = part.words[..listed].iter().map(|&id| ids.find(id, file.origin)).collect::<Result<Vec<_>>>()?;
    depots.sort_unstable();
    depots.dedup();
    if depots.is_empty() {
        return Err(file.error(KEY, format!("{KEY} lists no depot; is the file cut short?")));
    }
    Ok(depots)
}

pub fn read(source: &Source<'_>) -> Result<Draft> {
    let file = File::split(source.text, &source.origin)?;
    let nodes = file.number("DIMENSION", Range::new(2.0, MAX_NODES as f64))? as usize;
    constraints::refuse_unknown(&file)?;
    let (load_key, width) = if file.has(VISITS) { (VISITS, 6) } else { ("DEMAND_SECTION", 1) };
    let ids = match file.has("NODE_COORD_SECTION") {
        true => Ids::read(&file, "NODE_COORD_SECTION", nodes, 2)?,
        false => Ids::read(&file, load_key, nodes, width)?,
    };
    let rows = file.rows(load_key, &ids, width, Range::NON_NEGATIVE)?;
    let visits = file.has(VISITS).then_some(&rows);
    // A row ends with the delivery, after the pickup if it has one.
    let loads = Matrix::from_fn(nodes, 2, |node, part| if part < width { rows[(node, width - 1 - part)] } else { 0.0 });
    let (depots, capacity) = (depots(&file, &ids)?, file.number("CAPACITY", Range::NON_NEGATIVE)?);
    let distances = Distances::read(&file, &ids)?;
    let routes = Routes { ids: &ids, depots: &depots, loads: &loads, capacity, visits, distances: &distances };
    let length_limit = routes.length_limit(&file)?;
    routes.refuse_binding_windows(&file)?;

    // Stored solutions count the depots first, so the file's ids are kept as names.
    let order: Vec<usize> = depots.iter().copied().chain((0..nodes).filter(|node| !depots.contains(node))).collect();
    let load = |part: usize| order.iter().map(|&node| loads[(node, part)]).collect::<Vec<_>>();
    let mut values = Table::new()
        .with("names", Value::list(order.iter().map(|&node| ids.names[node].as_str())))
        .with("satellites", Value::nodes(0..depots.len()))
        .with("customers", Value::nodes(depots.len()..nodes))
        .with("delivery", load(0))
        .with("pickup", load(1))
        .with("second_capacity", capacity);
    if let Some(vehicles) = file.optional_number("VEHICLES", Range::at_least(1.0))? {
        values.set("vehicles", vehicles);
    }
    if let Some((limit, times)) = length_limit {
        values.set("route_length", limit);
        if times.iter().any(|&time| time > 0.0) {
            values.set("service_time", Vec::from_iter(order.iter().map(|&node| times[node])));
        }
    }
    if let Some(&depot) = depots.iter().find(|&&depot| loads.row(depot) != [0.0; 2]) {
        values.set("depot_demand", loads.row(depot).to_vec());
    }
    let mut lacks = Vec::new();
    // Sets with fractional points, or a fractional value in the comment, say EUC_2D and are published unrounded.
    let comment = file.value("COMMENT").ok().and_then(|comment| comment.parse().ok());
    let mut figures = distances.points.iter().flat_map(Matrix::cells).chain(&comment);
    match distances.rounding {
        Some("nearest") if figures.any(|figure: &f64| figure.fract() != 0.0) => {
            let doubt = "EUC_2D rounds each distance, but files with fractions are mostly published unrounded; \
                set rounding = \"none\" or \"nearest\"";
            lacks.push(("rounding", file.error("EDGE_WEIGHT_TYPE", doubt)));
        }
        Some(rounding) => values.set("rounding", rounding),
        None => {}
    }
    if let Some(matrix) = distances.matrix {
        values.set("distance", Matrix::square(nodes, |i, j| matrix[(order[i], order[j])]));
    }
    if let Some(points) = distances.points {
        values.set("coordinates", Matrix::from_fn(nodes, 2, |node, axis| points[(order[node], axis)]));
    }
    Ok(Draft { lacks, ..draft(ROUTING_FAMILY, values) })
}
