//! `hublab verify`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use hublab_core::console::output;
use hublab_core::input::Result;
use hublab_runner::report;
use hublab_runner::run::process::{catch_interrupts, is_interrupted};

use super::Verdict;

#[derive(clap::Args)]
pub struct Arguments {
    /// A result folder, or a folder of them
    folder: PathBuf,
    /// Also repeats the proofs, and the runs of built-in methods that no clock stopped
    #[arg(long)]
    rerun: bool,
    /// How many repeats run at once [default: one for each core]
    #[arg(long, short, value_name = "N", requires = "rerun")]
    jobs: Option<NonZeroUsize>,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    if arguments.rerun {
        catch_interrupts();
    }
    let tally = report::verify(&arguments.folder, arguments.rerun.then(|| super::workers(arguments.jobs)))?;
    tally.unchecked().for_each(|line| output(format_args!("not checked: {line}")));
    tally.failures.iter().for_each(|failure| output(format_args!("FAILED: {failure}")));
    output(tally.summary());
    Ok(if is_interrupted() { Verdict::Interrupted } else { Verdict::fault_if(!tally.failures.is_empty()) })
}
