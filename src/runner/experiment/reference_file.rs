//! A user's file of known objective values.

use std::collections::{BTreeSet, HashMap};

use hublab_core::input::{Entry, Result};

use super::{InstanceSet, OutsideTable, Planned};
use crate::expression::Datum;

/// What a file may call the column `objective`.
const VALUE_TITLES: [&str; 16] = [
    "objective value",
    "obj",
    "reference",
    "value",
    "cost",
    "best",
    "best value",
    "best known",
    "best known value",
    "best known solution",
    "bks",
    "optimum",
    "optimal",
    "optimal value",
    "opt",
    "solution",
];
/// Columns that describe a value, and do not say which instance it is for.
const REMARKS: [&str; 4] = ["status", "source", "note", "notes"];
const UNKNOWN: [&str; 8] = ["", "-", "--", "–", "—", "?", "na", "n/a"];

/// Its file's whole path, so that a row may give as much of that as it likes.
fn full_name(instance: &Planned, is_written: bool) -> String {
    let path = instance.file().filter(|_| !is_written);
    let folder = path.and_then(|path| path.parent()?.join(".").canonicalize().ok());
    folder
        .zip(path.and_then(|path| path.file_name()))
        .map_or(instance.name.clone(), |(folder, name)| folder.join(name).display().to_string())
}

fn value_column(table: &OutsideTable) -> Result<usize> {
    if let (&[only], _) | ([], &[only]) =
        (&table.columns_named(&["objective"])[..], &table.columns_named(&VALUE_TITLES)[..])
    {
        return Ok(only);
    }
    let titles = table.header().join(", ");
    Err(table
        .error(0, format!("one of the columns ({titles}) must be `objective`, as in the header `instance,objective`")))
}

/// Gives the instances their sets' values, except those that have a `reference` of their own.
pub fn supply(sets: &[InstanceSet], instances: &mut [Planned]) -> Result<()> {
    instances.chunk_by_mut(|a, b| a.set == b.set).try_for_each(|instances| {
        let settings = &sets[instances[0].set].settings;
        let file = settings.table().get("reference").filter(|entry| entry.value.as_text().is_some());
        file.map_or(Ok(()), |entry| supply_set(entry, instances, settings.has("command")))
    })
}

/// `is_written` if a command made their files, whose names then mean nothing.
fn supply_set(entry: &Entry, instances: &mut [Planned], is_written: bool) -> Result<()> {
    let mut table = OutsideTable::read(entry, None)?;
    if matches!(table.header(), [_, value] if Datum::parse(value).number().is_some()) {
        table.add_header(&["instance", "objective"]);
    }
    if table.rows().is_empty() {
        return Err(table.error(0, "has no rows below its header; add some, or remove `reference`".into()));
    }
    let column = value_column(&table)?;
    let params = instances.iter().flat_map(|own| own.params.keys().chain(own.scalars.keys()));
    let mut names = BTreeSet::from_iter(params.map(|key| key.trim_start_matches("label.")).chain(["model"]));
    names.retain(|name| !table.columns_named(&[name]).contains(&column) && *name != "instance");
    table.match_on(&Vec::from_iter(["instance"].into_iter().chain(names).map(str::to_owned)))?;

    let datum = |own: &Planned, key: &str| match own.params.get(key).or(own.params.get(&format!("label.{key}"))) {
        _ if key == "instance" => full_name(own, is_written).into(),
        None if key == "model" => own.model_name().into(),
        param => Datum::from(param.or(own.scalars.get(key))),
    };
    let keys =
        Vec::from_iter(instances.iter().map(|own| Vec::from_iter(table.keys.iter().map(|key| datum(own, &key.0)))));
    let rows = table.locate(&keys);
    check_names(&table, instances, &rows)?;
    check_columns(&table, column, instances, &rows)?;
    for (instance, row) in instances.iter_mut().zip(rows).filter(|pair| pair.0.supplied.is_none()) {
        let Some((row, text)) = row.map(|row| (row, table.cell(row, column))) else { continue };
        instance.supplied = Datum::parse(text).number();
        if instance.supplied.is_none() && !UNKNOWN.contains(&text.to_lowercase().as_str()) {
            return Err(table.error(row, format!("`{text}` is no number; write one, or leave the cell empty")));
        }
    }
    Ok(())
}

/// A file may list more instances than the set has, or fewer. Both at once may be one instance under two names.
fn check_names(table: &OutsideTable, instances: &[Planned], rows: &[Option<usize>]) -> Result<()> {
    let matched = || instances.iter().zip(rows).filter_map(|(own, row)| Some((own, (*row)?)));
    let (ours, theirs): (BTreeSet<_>, BTreeSet<_>) =
        matched().map(|(own, row)| (&own.name, table.key(row).next())).unzip();
    let Some(bare) = instances.iter().find(|own| !ours.contains(&own.name) && own.supplied.is_none()) else {
        return Ok(());
    };
    let unused = table.rows().find(|&row| !theirs.contains(&table.key(row).next()));
    unused.map_or(Ok(()), |row| {
        let (ours, theirs, keys) = (bare.label(), table.row_name(row), table.key_names());
        Err(table.origin.error(format!(
            "`{ours}` matches no row of {}, and the row `{theirs}` matches no single instance; \
             correct its {keys}, or add a row for `{ours}` with the objective left empty",
            table.name
        )))
    })
}

/// A column that is no key may be meant for one, so with such a column a row serves only one problem.
fn check_columns(table: &OutsideTable, value: usize, instances: &[Planned], rows: &[Option<usize>]) -> Result<()> {
    let remarks = table.columns_named(&REMARKS);
    let Some(unknown) = table.value_columns().find(|own| *own != value && !remarks.contains(own)) else {
        return Ok(());
    };
    let mut served: HashMap<usize, &Planned> = HashMap::new();
    for (instance, row) in instances.iter().zip(rows).filter_map(|(own, row)| Some((own, (*row)?))) {
        let first = served.entry(row).or_insert(instance);
        if first.problem != instance.problem {
            let (first, second, title) = (first.label(), instance.label(), &table.header()[unknown]);
            let problem = format!(
                "the row fits both `{first}` and `{second}`; name the column `{title}` as their param, or remove it"
            );
            return Err(table.error(row, problem));
        }
    }
    Ok(())
}
