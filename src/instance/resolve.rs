//! A draft and its overrides to a full instance.

use super::catalogue::{self, Dataset};
use super::loader::Files;
use super::nodes::Nodes;
use super::shapes::{Shaper, read_array};
use super::sheet::{Array, Dialect, Label};
use super::{
    Draft, Instance, Loader, MAX_NODES, NETWORK_KEYS, READING_KEYS, hub_conventions, milp, naming, node_table, present,
    scale,
};
use crate::input::{
    Entry, Key, Matrix, Origin, Result, Settings, Table, Value, unknown_key, validate, validate_with, warn,
};

impl Loader {
    /// `overrides` has dotted keys, and `model_keys` are those of `model`.
    pub fn resolve(
        &mut self,
        draft: Draft,
        origin: &Origin,
        overrides: &Table,
        model: &str,
        model_keys: &[Key],
    ) -> Result<Instance> {
        if model == milp::MODEL {
            return self.resolve_program(draft.values.overlaid(overrides), origin, model_keys);
        }
        let keys = [NETWORK_KEYS, model_keys].concat();
        let is_reversed =
            draft.limits_arrivals && is_among("hub_capacity", &keys) && overrides.get("hub_capacity").is_none();
        let (mut data, dataset) = merge(draft, overrides, model, &keys)?;
        let mut reading = Table::new();
        READING_KEYS
            .iter()
            .for_each(|key| data.remove(key.name).into_iter().for_each(|entry| reading.insert(key.name, entry)));
        if let Some((name, entry)) = data.iter().find(|(name, _)| !is_among(name, &keys)) {
            return Err(unknown_key(name, &entry.origin, keys.iter().chain(READING_KEYS).map(|key| key.name)));
        }
        let reading = validate(&reading, READING_KEYS, origin)?;
        let folders = dataset.iter().flat_map(|set| [set.folder(), catalogue::root()]).collect();
        let mut files = Files { loader: self, dialect: Dialect::from_settings(&reading)?, folders };

        let nodes = find_nodes(&mut data, &reading, &keys, origin, &mut files)?;
        // A file that lists its own names, as `convert` writes it, is known to count by position.
        for key in &keys {
            let written = if reading.has("names") { overrides } else { &data };
            written.get(key.name).into_iter().for_each(|entry| naming::warn_of_positions(key, entry, &nodes));
        }
        if let Some(entry) = reading.table().get("present") {
            let today = present::read(&*files.open_names(entry)?, &nodes)?;
            let known = today.filtered(|key| is_among(key, &keys)).placed_at(&entry.origin);
            data.remove("served_by");
            data.extend(&known);
        }
        if let Some(site) = dropped_site(&data, &nodes) {
            let problem = format!("node {} must open, but `nodes` drops it; keep more nodes", nodes.label(site));
            return Err(reading.error("nodes", problem));
        }
        let mut shaper = Shaper::new(files, &nodes, reading.flag("normalize_flow"));
        let mut values = validate_with(&data, &keys, origin, &mut |key, entry| shaper.shape(key, entry))?;
        let mut euclidean_scale = set_distances(&mut values, reading.number("distance_scale"));
        if let Some(factors) = reading.table().get("scale") {
            scale::apply(values.table_mut(), factors)?;
            values = validate(values.table(), &keys, origin)?;
            euclidean_scale = None;
        }
        if is_reversed {
            hub_conventions::reverse(values.table_mut());
        }
        let names = nodes.names.map(|names| names[..nodes.kept].to_vec());
        let (degrees, is_present) = (nodes.degrees, reading.has("present"));
        Ok(Instance { names, degrees, is_present, euclidean_scale, ..Instance::bare(model, nodes.kept, values) })
    }

    /// A user's own program has no nodes. A native file names the program's file, whose sense it may override.
    fn resolve_program(&mut self, given: Table, origin: &Origin, keys: &[Key]) -> Result<Instance> {
        let named = given.get(milp::KEY).and_then(|entry| Some(entry.origin.locate(entry.value.as_text()?)));
        let values = match named {
            Some(path) => self.read(&path)?.values.overlaid(&given.filtered(|key| key != milp::KEY)),
            None => given,
        };
        if !values
            .get(milp::KEY)
            .and_then(|entry| entry.value.as_table()?.get("entries"))
            .is_some_and(|own| matches!(own.value, Value::Matrix(_)))
        {
            return Err(origin.error("this is no MPS or LP file, and its `program` names none; model `mip` needs one"));
        }
        let values = validate(&values.filtered(|key| key != "model" && key != "dataset"), keys, origin)?;
        Ok(Instance::bare(milp::MODEL, 0, values))
    }
}

fn is_among(name: &str, keys: &[Key]) -> bool {
    keys.iter().any(|key| key.name == name)
}

/// Other lists just lose the nodes that `nodes` drops, which here would lose a demand.
fn dropped_site(data: &Table, nodes: &Nodes) -> Option<usize> {
    let Value::List(items) = &data.get("must_open")?.value else { return None };
    let node = |item: &Entry| match item.value.as_number() {
        Some(number) => (number as usize).checked_sub(1),
        None => nodes.find(&item.value.plain()).ok(),
    };
    items.iter().filter_map(node).find(|node| (nodes.kept..nodes.total).contains(node))
}

/// The data set's conventions, under the file's values, under the overrides.
fn merge(draft: Draft, overrides: &Table, model: &str, keys: &[Key]) -> Result<(Table, Option<&'static Dataset>)> {
    let is_known = |name: &str| is_among(name, keys) || is_among(name, READING_KEYS);
    let named = overrides.get("dataset").or(draft.values.get("dataset"));
    let dataset =
        named.map(|entry| Dataset::named(&entry.value.plain()).map_err(|e| entry.origin.error(e))).transpose()?;
    let mut merged = Table::new();
    for (path, entry) in dataset.map(|set| set.conventions(model)).unwrap_or_default().iter() {
        // A convention that rescales the set's own values must leave a user's replacement alone.
        let key = path.trim_start_matches("scale.");
        if is_known(key) && overrides.get(key).is_none() {
            merged.insert_path(path, entry.clone())?;
        }
    }
    for (name, entry) in draft.values.iter() {
        if draft.layout_model.is_some()
            && name == "names"
            && (overrides.get("node_table").is_some() || counts_from_one(&entry.value))
        {
            continue;
        }
        if draft.layout_model.is_none() || is_known(name) {
            merged.insert(name, entry.clone());
        } else if name == "route_length" {
            return Err(entry
                .origin
                .error(format!("the file limits a route's length, which {model} lacks; use two-echelon")));
        } else if name.ends_with("capacity") {
            warn(entry.origin.error(format!("{model} has no `{name}`, so the file's capacities are not used")));
        }
    }
    for (path, entry) in overrides.iter() {
        match merged.get_mut("scale").filter(|_| path.starts_with("scale.")) {
            // Factors stay flat, so that a whole vector and one of its entries can both have one.
            Some(factors) => scale::add(factors, path, entry)?,
            None => merged.insert_path(path, entry.clone())?,
        }
    }
    if draft.layout_model.is_some() && overrides.get("hubs").is_none() {
        hub_conventions::free_hub_count(&mut merged, keys);
    }
    match draft.lacks.into_iter().find(|(key, _)| is_known(key) && merged.get(key).is_none()) {
        Some((_, error)) => Err(error),
        None => Ok((merged, dataset)),
    }
}

/// Such ids say nothing, and leave the naming to other files.
fn counts_from_one(ids: &Value) -> bool {
    matches!(ids, Value::List(ids) if ids.iter().zip(1_usize..).all(|(id, position)| id.value.plain() == position.to_string()))
}

/// The nodes come from the node table, else `names`, else the first labelled file, else the first sized value.
fn find_nodes(
    data: &mut Table,
    reading: &Settings,
    keys: &[Key],
    origin: &Origin,
    files: &mut Files<'_>,
) -> Result<Nodes> {
    let mut nodes = if let Some(entry) = reading.table().get("node_table") {
        if reading.has("names") {
            return Err(reading.error("names", "`names` and `node_table` both name the nodes; keep one"));
        }
        let (sheet, _) = files.open(&entry.value.plain(), entry)?;
        let mut table = node_table::read(&sheet, keys, data)?;
        if data.get("coordinates").is_some() {
            table.nodes.degrees = None;
        }
        table.values.extend(data);
        *data = table.values.placed_at(&entry.origin);
        table.nodes
    } else if reading.has("names") {
        let labels =
            reading.texts("names").into_iter().map(|text| Label { text, place: reading.origin("names").clone() });
        Nodes::named(&labels.collect::<Vec<_>>())?
    } else {
        let (mut sized, mut labelled, mut listed) = (None, None, None);
        validate_with(data, keys, origin, &mut |key, entry| {
            match read_array(key, entry, files, labelled.as_ref())? {
                Some(Array::Dense { rows: Some(labels), .. }) if labelled.is_none() => {
                    let nodes = Nodes::labelled(&labels)?;
                    sized.get_or_insert(nodes.total);
                    labelled = nodes.names.is_some().then_some(nodes);
                }
                Some(Array::Dense { cells, .. }) => drop(sized.get_or_insert(cells.rows())),
                Some(Array::Pairs(pairs)) => drop(listed.get_or_insert(pairs)),
                None => {}
            }
            Ok(false.into())
        })?;
        match (labelled, sized, listed) {
            (Some(nodes), ..) => nodes,
            (_, Some(total), _) => Nodes::unnamed(total),
            (.., Some(pairs)) => Nodes::labelled(&pairs.labels())?,
            _ => Nodes::unnamed(reading.optional_count("nodes").unwrap_or(0)),
        }
    };
    nodes.kept = reading.optional_count("nodes").unwrap_or(nodes.total);
    match nodes.total {
        0 => Err(origin.error("there are no nodes; give `distance`, `coordinates` or a `node_table`")),
        total if total > MAX_NODES => Err(origin.error(format!("{total} nodes exceed the limit of {MAX_NODES}"))),
        total if nodes.kept > total => {
            Err(reading.error("nodes", format!("`nodes` is {}, but the data has only {total}", nodes.kept)))
        }
        _ => Ok(nodes),
    }
}

/// Returns the scale if the distances come from the coordinates.
fn set_distances(values: &mut Settings, scale: f64) -> Option<f64> {
    let given = values.optional_matrix("distance");
    let is_euclidean = given.is_none();
    let distance = given.or_else(|| Some(Matrix::euclidean(&values.optional_matrix("coordinates")?)))?;
    let distance = if scale == 1.0 { distance } else { distance.map(|length| length * scale) };
    let origin = values.origin("distance").clone();
    values.table_mut().insert("distance", crate::input::Value::Matrix(distance).at(&origin));
    is_euclidean.then_some(scale)
}
