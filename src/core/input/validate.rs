//! Checks a table against its declared keys, and fills in the defaults.

use super::{Entry, Error, Fallback, Key, Kind, Origin, Result, Settings, Table, Value, suggestion};

/// Turns a value whose shape depends on the nodes into its full form.
pub type NodeReader<'a> = dyn FnMut(&Key, &Entry) -> Result<Value> + 'a;

pub fn validate(table: &Table, keys: &[Key], origin: &Origin) -> Result<Settings> {
    validate_with(table, keys, origin, &mut |_, entry| Ok(entry.value.clone()))
}

/// The result lists its keys in their declared order, so the written order never matters.
pub fn validate_with(table: &Table, keys: &[Key], origin: &Origin, read: &mut NodeReader<'_>) -> Result<Settings> {
    if let Some((name, entry)) = table.iter().find(|(name, _)| keys.iter().all(|key| key.name != *name)) {
        return Err(unknown_key(name, &entry.origin, keys.iter().map(|key| key.name)));
    }
    let mut checked = Table::new();
    for key in keys {
        if let Some((name, entry)) = table.get(key.name).and_then(|entry| strayed(entry, key, keys)) {
            let problem = format!("`{name}` is no key of `{}`, but of the table around it", key.name);
            return Err(entry.origin.error(format!("{problem}; move it up, above the headings in brackets")));
        }
        let default = key.default_value().map(|value| value.at(origin));
        match table.get(key.name).or(default.as_ref()) {
            Some(entry) => checked.insert(key.name, check(key, entry, read)?.at(&entry.origin)),
            None if key.fallback == Fallback::Required => {
                return Err(origin.error(format!("missing key `{}`; add it as {}: {}", key.name, key.kind, key.help)));
            }
            // A table left out still has its keys' defaults.
            None if matches!(key.kind, Kind::Table(_)) => {
                checked.insert(key.name, check(key, &Value::Table(Table::new()).at(origin), read)?.at(origin));
            }
            None => {}
        }
    }
    Ok(Settings::new(checked, origin.clone()))
}

/// A key among those `around` that stands in a table under `key`, as TOML has it if it is written after a heading.
fn strayed<'a>(entry: &'a Entry, key: &Key, around: &[Key]) -> Option<(&'a str, &'a Entry)> {
    let (Kind::Table(own) | Kind::Tables(own)) = key.kind else { return None };
    let tables = if let Value::List(items) = &entry.value { items } else { std::slice::from_ref(entry) };
    let has = |keys: &[Key], name: &str| keys.iter().any(|key| key.name == name);
    let mut entries = tables.iter().filter_map(|item| item.value.as_table()).flat_map(Table::iter);
    entries.find(|(name, _)| !has(own, name) && has(around, name))
}

pub fn validate_value(key: &Key, entry: &Entry) -> Result<Value> {
    check(key, entry, &mut |_, entry| Ok(entry.value.clone()))
}

pub fn unknown_key<S: AsRef<str>>(name: &str, origin: &Origin, known: impl IntoIterator<Item = S>) -> Error {
    origin.error(format!("unknown key `{name}`; {}", suggestion(name, known)))
}

fn check(key: &Key, entry: &Entry, read: &mut NodeReader<'_>) -> Result<Value> {
    let refuse = |found: &Entry| {
        let origin = if found.origin.is_known() { &found.origin } else { &entry.origin };
        origin.error(format!("`{}` must be {}, not {}", key.name, key.kind, found.value.brief()))
    };
    let each = |items: &[Entry], holds: &dyn Fn(&Value) -> bool| match items.iter().find(|item| !holds(&item.value)) {
        Some(item) => Err(refuse(item)),
        None => Ok(entry.value.clone()),
    };
    let is_valid = match (key.kind, &entry.value) {
        (Kind::Free(_), _) | (Kind::Flag, Value::Flag(_)) | (Kind::Text, Value::Text(_)) => true,
        (Kind::Number(range), Value::Number(number)) => range.contains(*number),
        (Kind::Integer(range), Value::Number(number)) => range.contains(*number) && number.fract() == 0.0,
        (Kind::CountOrAny, Value::Number(number)) => (1.0..1e9).contains(number) && number.fract() == 0.0,
        (Kind::CountOrAny, Value::Text(text)) => text == "any",
        (Kind::Choice(choices), Value::Text(text)) if !choices.contains(&text.as_str()) => {
            return Err(entry.origin.error(format!("unknown {} `{text}`; {}", key.name, suggestion(text, choices))));
        }
        (Kind::Choice(_), Value::Text(_)) => true,
        (Kind::Texts, Value::Text(_)) => return Ok(Value::List(vec![entry.clone()])),
        (Kind::Texts, Value::List(items)) => return each(items, &|value| value.as_text().is_some()),
        (Kind::Numbers(range), Value::Vector(cells)) => cells.iter().all(|&cell| range.contains(cell)),
        (Kind::Numbers(range), Value::List(items)) => {
            each(items, &|value| value.as_number().is_some_and(|number| range.contains(number)))?;
            return Ok(items.iter().filter_map(|item| item.value.as_number()).collect::<Vec<_>>().into());
        }
        (Kind::Table(keys), Value::Table(table)) => {
            return Ok(validate_with(table, keys, &entry.origin, read)?.into_table().into());
        }
        (Kind::Tables(keys), Value::List(items)) => {
            each(items, &|value| value.as_table().is_some())?;
            let inner = Key { kind: Kind::Table(keys), ..*key };
            let checked = items.iter().map(|item| {
                let origin = if item.origin.is_known() { &item.origin } else { &entry.origin };
                let table = item.value.as_table().cloned().unwrap_or_default().placed_at(origin);
                Ok(check(&inner, &Value::Table(table).at(origin), read)?.at(origin))
            });
            return checked.collect::<Result<_>>().map(Value::List);
        }
        (Kind::Tables(_), Value::Table(_)) => {
            return Err(entry.origin.error(format!("`{0}` is a list of tables; write each as [[{0}]]", key.name)));
        }
        (Kind::Node | Kind::Nodes | Kind::Vector(_) | Kind::WeightedVector(_), _)
        | (Kind::Matrix(_) | Kind::Distances | Kind::Flows | Kind::Points, _) => return read(key, entry),
        _ => false,
    };
    if is_valid { Ok(entry.value.clone()) } else { Err(refuse(entry)) }
}
