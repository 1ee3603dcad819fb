//! `hublab generate`

use std::path::Path;

use hublab_core::input::{Origin, Result};
use hublab_core::models;
use hublab_formats::native;
use hublab_runner::experiment::{Recipe, Source};

use super::Verdict;
use super::instance_args::{Destination, Loaded, assignments};

#[derive(clap::Args)]
pub struct Arguments {
    model: String,
    /// One of the generators that `hublab list MODEL` shows; the first if absent
    generator: Option<String>,
    /// An option of the generator, or a change to its instance
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The same seed gives the same instance
    #[arg(long)]
    seed: Option<u32>,
    #[command(flatten)]
    destination: Destination,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let mut params = assignments("--set", &arguments.set)?;
    arguments.seed.into_iter().for_each(|seed| params.set("seed", f64::from(seed)));
    let name = arguments.generator.as_ref().unwrap_or(&arguments.model);
    let source = Source::Generator(name.clone(), Origin::named(format!("generator `{name}`"), Path::new("")));
    let loaded = Loaded::new(&Recipe { source, model: Some(models::named(&arguments.model)?), params })?;
    arguments.destination.write(&native::to_compact_toml(&loaded.instance))
}
