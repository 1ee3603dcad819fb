//! A draft and its overrides to a full instance.

use hublab_core::input::{Key, Matrix, Origin, Result, Settings, Table, Value, unknown_key, validate, validate_with};
use hublab_core::instance::takes_evaluator;

use super::catalogue::{self, Dataset};
use super::loader::{Files, stated_encoding};
use super::nodes::{Label, Nodes};
use super::shapes::{Shaper, read_array};
use super::sheet::{Array, Dialect, Unit};
use super::{Draft, Instance, Loader, MAX_NODES, NETWORK_KEYS, READING_KEYS};
use super::{agreement, hub_conventions, layouts, milp, node_table, present, scale};

/// Parts of the names of what a published file may state, and a model may not drop unasked.
const BINDING: [&str; 5] = ["capacit", "cost", "route_length", "vehicles", "depot_demand"];

impl Loader {
    /// `overrides` has dotted keys, and `model_keys` are those of `model`.
    pub fn resolve(
        &mut self,
        mut draft: Draft,
        origin: &Origin,
        overrides: &Table,
        model: &str,
        model_keys: &[Key],
    ) -> Result<Instance> {
        if hublab_core::milp::is_taken_by(model_keys) {
            return self.resolve_program(draft.values.overlaid(overrides), origin, model, model_keys);
        }
        if takes_evaluator(model_keys) {
            let given = draft.values.overlaid(overrides).filtered(|key| !["model", "dataset", "nodes"].contains(&key));
            return Ok(Instance::bare(model, 0, validate(&given, model_keys, origin)?));
        }
        let keys = [NETWORK_KEYS, model_keys].concat();
        if let Some(fields) = overrides.get("fields").or(draft.values.get("fields")) {
            let misplaced =
                || fields.origin.error("`fields` is for a file of bare numbers; give it with --set, or in `params`");
            draft.values = layouts::read_fields(draft.numbers.as_deref().ok_or_else(misplaced)?, fields, &keys)?;
        }
        let is_reversed =
            draft.limits_arrivals && is_among("hub_capacity", &keys) && overrides.get("hub_capacity").is_none();
        let named = overrides.get("dataset").or(draft.values.get("dataset"));
        let dataset = named.map(|it| Dataset::named(&it.value.plain()).map_err(|e| it.origin.error(e))).transpose()?;
        // A convention that rescales the set's own values must leave a user's replacement alone.
        let holds = |key: &str| (is_among(key, &keys) || is_among(key, READING_KEYS)) && overrides.get(key).is_none();
        let conventions = dataset.map(|set| set.conventions(model)).unwrap_or_default();
        let conventions = conventions.filtered(|path| holds(path.trim_start_matches("scale.")));
        let merged = merge(draft, &conventions, overrides, model, &keys)?;
        let factors = merged.filtered(scale::is_factor);
        let mut data = merged.filtered(|name| !is_among(name, READING_KEYS) && !scale::is_factor(name));
        if let Some((name, entry)) = data.iter().find(|(name, _)| !is_among(name, &keys)) {
            return Err(unknown_key(name, &entry.origin, keys.iter().chain(READING_KEYS).map(|key| key.name)));
        }
        let reading = validate(&merged.filtered(|name| is_among(name, READING_KEYS)), READING_KEYS, origin)?;
        let decimal_mark = reading.optional_text("decimal_mark").and_then(|mark| mark.chars().next());
        let dialect = Dialect { encoding: stated_encoding(reading.table())?, decimal_mark, ..Dialect::default() };
        let folders = dataset.iter().flat_map(|set| [set.folder(), catalogue::root()]).collect();
        let mut files = Files { loader: self, dialect, folders };

        let mut nodes = find_nodes(&mut data, &reading, &keys, origin, &mut files)?;
        let distance_unit = place_on_globe(&mut data, &mut nodes, reading.origin("node_table"));
        if let Some(entry) = reading.table().get("present") {
            let today = present::read(&files.open(entry, Dialect { is_names: true, ..dialect })?.0, &nodes)?;
            data.remove("served_by");
            data.extend(&today.filtered(|key| is_among(key, &keys)).placed_at(&entry.origin));
        }
        let mut shape = |targets| {
            let mut shaper = Shaper::new(&mut files, &nodes, &reading);
            (shaper.targets, shaper.distance_unit) = (targets, distance_unit.clone());
            validate_with(&data, &keys, origin, &mut |key, entry| shaper.shape(key, entry))
                .map(|own| (own, shaper.measured))
        };
        // The units are known only once every file has been read.
        let (values, measured) = shape(Vec::new())?;
        let targets = agreement::targets(&measured, values.table(), &declared_units(&reading)?)?;
        let mut values = if targets.is_empty() { values } else { shape(targets)?.0 };
        let mut euclidean_scale = set_distances(&mut values, reading.number("distance_scale"));
        // A user's factor applies on top of the set's, which converts a unit.
        for factors in
            [conventions.filtered(scale::is_factor).flattened(), factors].iter().filter(|own| !own.is_empty())
        {
            scale::apply(values.table_mut(), factors, &nodes)?;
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
    fn resolve_program(&mut self, given: Table, origin: &Origin, model: &str, keys: &[Key]) -> Result<Instance> {
        let named = given.get(milp::KEY).and_then(|entry| Some(entry.origin.locate(entry.value.as_text()?)));
        let values = match named {
            Some(path) => self.read_as(&path, &given)?.values.overlaid(&given.filtered(|key| key != milp::KEY)),
            None => given,
        };
        let entries = values.get(milp::KEY).and_then(|entry| entry.value.as_table()?.get("entries"));
        if entries.and_then(|own| own.value.as_matrix()).is_none() {
            let problem = "this is no MPS or LP file, and its `program` names none";
            return Err(origin.error(format!("{problem}; model `{model}` needs one")));
        }
        let mut values =
            validate(&values.filtered(|key| !["model", "dataset", "encoding"].contains(&key)), keys, origin)?;
        milp::dec::apply(&mut values)?;
        Ok(Instance::bare(model, 0, values))
    }
}

fn is_among(name: &str, keys: &[Key]) -> bool {
    keys.iter().any(|key| key.name == name)
}

fn declared_units(reading: &Settings) -> Result<Vec<Unit>> {
    let unknown =
        |text: &str| reading.error("units", format!("unknown unit `{text}`; use one like \"kg\", \"km\" or \"k€\""));
    reading.texts("units").iter().map(|text| Unit::of_caption(text).ok_or_else(|| unknown(text))).collect()
}

/// The data set's conventions, under the file's values, under the overrides.
fn merge(draft: Draft, conventions: &Table, overrides: &Table, model: &str, keys: &[Key]) -> Result<Table> {
    let is_known = |name: &str| is_among(name, keys) || is_among(name, READING_KEYS);
    let (mut merged, is_layout) = (Table::new(), draft.layout_family.is_some());
    overlay(&mut merged, &conventions.filtered(|path| !scale::is_factor(path)))?;
    overlay(&mut merged, &draft.values.filtered(|name| !is_layout || is_known(name)))?;
    if is_layout
        && merged.get("names").is_some_and(|ids| overrides.get("node_table").is_some() || counts_from_one(&ids.value))
    {
        merged.remove("names");
    }
    overlay(&mut merged, overrides)?;
    let ignored = validate(&merged.filtered(|key| key == "ignore"), READING_KEYS, &Origin::default())?.texts("ignore");
    let is_dropped = |name: &str| is_layout && !is_known(name) && BINDING.iter().any(|part| name.contains(part));
    let dropped = draft.values.filtered(is_dropped);
    if let Some((name, entry)) = dropped.iter().find(|(name, _)| !ignored.iter().any(|own| own == name)) {
        let remedy = format!("to solve without it, set ignore = {}", Value::list(dropped.keys()));
        return Err(entry.origin.error(format!("the file states a `{name}`, which {model} lacks; {remedy}")));
    }
    if is_layout && overrides.get("hubs").is_none() && overrides.get("fields").is_none() {
        hub_conventions::free_hub_count(&mut merged, keys);
    }
    match draft.lacks.into_iter().find(|(key, _)| is_known(key) && merged.get(key).is_none()) {
        Some((_, error)) => Err(error),
        None => Ok(merged),
    }
}

/// Sets each dotted path of the `layer`. Factors keep their paths as their keys.
fn overlay(table: &mut Table, layer: &Table) -> Result<()> {
    table.extend(&layer.filtered(scale::is_factor).flattened());
    let mut others = layer.iter().filter(|(path, _)| !scale::is_factor(path));
    others.try_for_each(|(path, entry)| table.insert_path(path, entry.clone()))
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
        node_table::read(&files.open(entry, files.dialect)?.0, entry, keys, data, &reading.texts("ignore"))?
    } else if reading.has("names") {
        let label = |text| Label { text, place: reading.origin("names").clone() };
        Nodes::named(&Vec::from_iter(reading.texts("names").into_iter().map(label)))?
    } else {
        // The first that is named, else that is whole, else any.
        let mut found: [Option<Nodes>; 3] = Default::default();
        validate_with(data, keys, origin, &mut |key, entry| {
            if found[0].is_none()
                && let Some(Array { cells, labels, is_partial, .. }) = read_array(key, entry, files, None)?
            {
                let nodes = labels.as_deref().map_or(Ok(Nodes::unnamed(cells.rows())), Nodes::labelled)?;
                found[if is_partial { 2 } else { usize::from(nodes.names.is_none()) }].get_or_insert(nodes);
            }
            Ok(false.into())
        })?;
        found.into_iter().flatten().next().unwrap_or(Nodes::unnamed(reading.optional_count("nodes").unwrap_or(0)))
    };
    nodes.kept = reading.optional_count("nodes").unwrap_or(nodes.total);
    nodes.numbers_are_ids = reading.optional_text("node_numbers").map(|numbers| numbers == "ids");
    match nodes.total {
        0 => Err(origin.error("there are no nodes; give `distance`, `coordinates` or a `node_table`")),
        total if total > MAX_NODES => Err(origin.error(format!("{total} nodes exceed the limit of {MAX_NODES}"))),
        total if nodes.kept > total => {
            Err(reading.error("nodes", format!("`nodes` is {}, but the data has only {total}", nodes.kept)))
        }
        _ => Ok(nodes),
    }
}

/// Gives nodes with latitudes and longitudes the distances and coordinates that they lack. Returns the distances' unit.
fn place_on_globe(data: &mut Table, nodes: &mut Nodes, origin: &Origin) -> Option<Unit> {
    let degrees = nodes.degrees.take()?;
    if data.get("coordinates").is_none() {
        data.insert("coordinates", Value::from(node_table::flattened(&degrees)).at(origin));
        nodes.degrees = Some(degrees.clone());
    }
    data.get("distance").is_none().then(|| {
        data.insert("distance", Value::from(node_table::great_circles(&degrees)).at(origin));
        Unit::parse("km")
    })?
}

/// Returns the scale if the distances come from the coordinates.
fn set_distances(values: &mut Settings, scale: f64) -> Option<f64> {
    let given = values.optional_matrix("distance");
    let is_euclidean = given.is_none();
    let distance = given.or_else(|| Some(Matrix::euclidean(&values.optional_matrix("coordinates")?)))?;
    let distance = if scale == 1.0 { distance } else { distance.map(|length| length * scale) };
    let origin = values.origin("distance").clone();
    values.table_mut().insert("distance", Value::Matrix(distance).at(&origin));
    is_euclidean.then_some(scale)
}
