//! `hublab export`

use hublab_core::input::{Error, Result};
use hublab_formats::milp;

use super::Verdict;
use super::instance_args::{Destination, InstanceArguments};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,
    /// If absent, LP for a file that ends in .lp, and otherwise MPS
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Mps,
    Lp,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let loaded = arguments.instance.load()?;
    let extension = arguments.destination.out.as_ref().and_then(|path| path.extension());
    let is_lp = arguments
        .format
        .map_or(extension.is_some_and(|extension| extension.eq_ignore_ascii_case("lp")), |format| format == Format::Lp);
    let milp = loaded.problem.milp().map_err(Error::new)?;
    arguments.destination.write(&milp::export(&milp, if is_lp { milp::Format::Lp } else { milp::Format::Mps }))
}
