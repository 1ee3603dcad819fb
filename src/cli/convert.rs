//! `hublab convert`

use hublab_core::input::Result;
use hublab_formats::native;

use super::Verdict;
use super::instance_args::{Destination, InstanceArguments};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,
    #[command(flatten)]
    destination: Destination,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    arguments.destination.write(&native::to_compact_toml(&arguments.instance.load()?.instance))
}
