//! The JSON Schema of experiment files, from the declared keys.

use hublab_core::input::{Fallback, Key, Kind, Range};
use hublab_core::models::MODELS;
use hublab_formats::catalogue::Dataset;
use hublab_formats::{NETWORK_KEYS, READING_KEYS};
use serde_json::{Map, Value as Json, json};

use super::EXTERNAL;
use super::keys::EXPERIMENT;

pub fn schema() -> Json {
    let mut schema = object(EXPERIMENT);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("hublab experiment");
    // An included file may supply them.
    schema["required"] = json!([]);
    let models: Vec<&str> = MODELS.iter().map(|model| model.spec.name).chain([EXTERNAL]).collect();
    schema["properties"]["model"]["enum"] = json!(models);

    let sets = &mut schema["properties"]["instances"]["items"]["properties"];
    sets["model"]["enum"] = json!(models);
    sets["dataset"]["enum"] = Dataset::all().iter().map(|set| set.name.as_str()).collect();
    // Params differ by model, and may be dotted, so these only offer completions.
    let of_models = MODELS.iter().flat_map(|model| {
        model.spec.keys.iter().copied().chain(model.spec.generators.iter().flat_map(|generator| generator.options()))
    });
    let hints = of_models
        .chain([READING_KEYS, NETWORK_KEYS].concat())
        .map(|key| (key.name.to_owned(), json!({ "description": key.help })));
    sets["params"]["properties"] = Json::Object(hints.collect());

    let mut methods = Map::new();
    for (model, method) in MODELS.iter().flat_map(|model| model.spec.methods().map(move |method| (model, method))) {
        let options = methods.entry(method.name).or_insert_with(|| json!({ "label": {} }));
        model.spec.options(&method).iter().for_each(|key| options[key.name] = property(key));
    }
    let solvers = &mut schema["properties"]["solvers"]["items"];
    solvers["properties"]["method"]["enum"] = methods.keys().map(String::as_str).collect();
    solvers["allOf"] = methods.iter().map(|(name, options)| by_method(name, options)).collect();
    schema
}

fn by_method(name: &str, options: &Json) -> Json {
    let closed =
        |properties: &Json| json!({ "type": "object", "properties": properties, "additionalProperties": false });
    let listed = options
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, option)| (key.clone(), json!({ "type": "array", "items": option })));
    let lists = closed(&Json::Object(listed.collect()));
    json!({
        "if": { "properties": { "method": { "const": name } }, "required": ["method"] },
        "then": { "properties": { "params": closed(options), "grid": lists, "taguchi": lists, "cases": { "items": closed(options) } } },
    })
}

fn object(keys: &[Key]) -> Json {
    let required: Vec<&str> =
        keys.iter().filter(|key| key.fallback == Fallback::Required).map(|key| key.name).collect();
    let properties: Map<String, Json> = keys.iter().map(|key| (key.name.to_owned(), property(key))).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn property(key: &Key) -> Json {
    let bounded =
        |kind: &str, range: Range| json!({ "type": kind, "minimum": range.min, "maximum": range.max.min(f64::MAX) });
    let mut schema = match key.kind {
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => json!({ "type": "string" }),
        Kind::Texts => json!({ "type": ["string", "array"], "items": { "type": "string" } }),
        Kind::Choice(choices) => json!({ "enum": choices }),
        Kind::Integer(range) => bounded("integer", range),
        Kind::Number(range) => bounded("number", range),
        Kind::Table(keys) => object(keys),
        Kind::Tables(keys) => json!({ "type": "array", "items": object(keys) }),
        Kind::Free(takes) if takes.starts_with("a table") => json!({ "type": "object" }),
        _ => json!({}),
    };
    schema["description"] = json!(key.help);
    match key.fallback {
        Fallback::Flag(flag) => schema["default"] = json!(flag),
        Fallback::Number(number) => schema["default"] = json!(number),
        Fallback::Text(text) => schema["default"] = json!(text),
        Fallback::Required | Fallback::Absent => {}
    }
    schema
}
