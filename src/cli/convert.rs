//! `hublab convert`

use super::Verdict;
use super::instance_args::{Destination, InstanceArguments};
use crate::input::Result;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,
    #[command(flatten)]
    destination: Destination,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    arguments.destination.write(&arguments.instance.load()?.instance.to_compact_toml())
}
