//! One unit for all the keys that are added or compared, such as demands and capacities.

use hublab_core::input::{Origin, Result, Table};

use super::sheet::Unit;

/// What a key measures, by the last word of its name.
const FAMILIES: [&str; 4] =
    ["cost", "flow delivery pickup demand capacity", "distance length", "time deadline handling speed"];

/// A value, and the units that its file states: none for bare numbers.
pub struct Measured {
    pub key: &'static str,
    pub units: Vec<Unit>,
    pub origin: Origin,
}

/// By key, the unit to convert to.
pub type Targets = Vec<(&'static str, Unit)>;

fn family(key: &str, values: &Table) -> Option<usize> {
    let like = match key {
        // Where nodes have demands of their own, those fill the vehicles.
        "flow" if values.keys().any(|key| key.ends_with("demand")) => return None,
        "coordinates" if values.get("distance").is_none() => "distance",
        "service_time" => "length",
        _ => key.rsplit('_').next()?,
    };
    FAMILIES.iter().position(|words| words.split(' ').any(|word| word == like))
}

/// Zero and infinity are the same in any unit.
pub fn needs_unit(number: f64) -> bool {
    number != 0.0 && number.is_finite()
}

/// What must be converted for the `values` to agree. The bare numbers are in the `declared` units.
pub fn targets(arrays: &[Measured], values: &Table, declared: &[Unit]) -> Result<Targets> {
    let mut targets = Vec::new();
    for own in (0..FAMILIES.len()).map(Some) {
        let members = || arrays.iter().filter(|array| family(array.key, values) == own);
        let stated = Vec::from_iter(members().flat_map(|array| array.units.iter().map(move |unit| (array, unit))));
        let Some(&(leader, first)) = stated.first() else { continue };
        let odd = stated.iter().find(|(_, unit)| !unit.is_same(first));
        let bare_arrays = members().filter(|array| array.units.is_empty()).map(|array| array.key);
        let numbers = values.at_any_depth().into_iter().filter(|(_, value)| value.as_number().is_some_and(needs_unit));
        let bare = bare_arrays.chain(numbers.map(|(key, _)| key)).find(|key| family(key, values) == own);
        let suits =
            |unit: &&Unit| first.convert(1.0, unit).is_some() || unit.is_money() && first.is_money() && own == Some(0);
        let (target, doubt) = match (declared.iter().find(suits), odd) {
            (Some(unit), _) => (unit.clone(), None),
            (None, Some((array, unit))) => {
                let both = format!("`{}` is in {first} and `{}` in {unit}", leader.key, array.key);
                (first.plain(), bare.map(|key| format!("{both}, so the unit of `{key}` is unclear")))
            }
            // What moving a load costs is a bare number too.
            (None, None) if first.multiple != 1.0 && (bare.is_some() || own == Some(0)) => {
                let doubt = format!("`{}` is in {first}, and the other numbers may or may not be", leader.key);
                (first.plain(), Some(doubt))
            }
            (None, None) => continue,
        };
        if let Some((array, unit)) = stated.iter().find(|(_, unit)| unit.convert(1.0, &target).is_none()) {
            let problem =
                format!("`{}` is in {unit}, which cannot be converted to the {target} of `{}`", array.key, leader.key);
            return Err(array.origin.error(format!("{problem}; give them one unit or currency")));
        }
        if let Some(doubt) = doubt {
            let remedy = format!("state the unit of bare numbers, as in units = [\"{target}\"]");
            return Err(leader.origin.error(format!("{doubt}; {remedy}")));
        }
        targets.extend(stated.iter().map(|(array, _)| (array.key, target.clone())));
    }
    Ok(targets)
}
