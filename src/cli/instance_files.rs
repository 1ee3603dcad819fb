//! The commands that write an instance: `generate`, `convert` and `export`.

use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Origin, Result};
use hublab_core::{console, files, models};
use hublab_formats::{milp, native};
use hublab_runner::experiment::{Recipe, Source};

use super::Verdict;
use super::instance_args::{InstanceArguments, Loaded, assignments};

#[derive(clap::Args)]
pub struct Generate {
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

#[derive(clap::Args)]
pub struct Convert {
    #[command(flatten)]
    instance: InstanceArguments,
    #[command(flatten)]
    destination: Destination,
}

#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    instance: InstanceArguments,
    /// If absent, LP for a file that ends in .lp, and otherwise MPS
    #[arg(long, value_parser = ["mps", "lp"])]
    format: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(clap::Args)]
struct Destination {
    /// The file to write; standard output if absent
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Destination {
    fn write(&self, text: &str) -> Result<Verdict> {
        match &self.out {
            Some(path) => files::write_output(path, text.as_bytes())?,
            None => console::output(text.trim_end()),
        }
        Ok(Verdict::Success)
    }
}

pub fn generate(arguments: &Generate) -> Result<Verdict> {
    let mut params = assignments("--set", &arguments.set)?;
    arguments.seed.into_iter().for_each(|seed| params.set("seed", f64::from(seed)));
    let name = arguments.generator.as_ref().unwrap_or(&arguments.model);
    let source = Source::Generator(name.clone(), Origin::named(format!("generator `{name}`"), Path::new("")));
    let loaded = Loaded::new(&Recipe { source, model: Some(models::named(&arguments.model)?), params })?;
    arguments.destination.write(&native::to_compact_toml(&loaded.instance))
}

pub fn convert(Convert { instance, destination }: &Convert) -> Result<Verdict> {
    destination.write(&native::to_compact_toml(&instance.load()?.instance))
}

pub fn export(Export { instance, format, destination }: &Export) -> Result<Verdict> {
    let program = instance.load()?.problem.milp().map_err(Error::new)?;
    let format = format.as_deref().or_else(|| destination.out.as_ref()?.extension()?.to_str());
    let is_lp = format.is_some_and(|format| format.eq_ignore_ascii_case("lp"));
    destination.write(&milp::export(&program, if is_lp { milp::Format::Lp } else { milp::Format::Mps }))
}
