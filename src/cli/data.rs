//! `hublab data`

use hublab_core::console;
use hublab_core::input::Result;
use hublab_formats::catalogue::{self, Condition, Dataset, Failure};
use indicatif::{ProgressBar, ProgressStyle};

use super::Verdict;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the sets, their credit and how much of each is here
    List,
    /// Download the files that are missing or changed
    Fetch {
        /// All sets if absent
        sets: Vec<String>,
        /// A server to use instead, which holds SET/FILE, or SET/ARCHIVE.zip for files that come in one
        #[arg(long, value_name = "URL")]
        mirror: Option<String>,
    },
    /// Compare the files with their checksums
    Verify {
        /// All sets if absent
        sets: Vec<String>,
    },
}

pub fn execute(command: &Command) -> Result<Verdict> {
    let chosen = |names: &[String]| match names {
        [] => Ok(Dataset::all().iter().collect()),
        names => names.iter().map(|name| Dataset::named(name)).collect::<Result<Vec<_>>>(),
    };
    // Every set is tried, even after one fails.
    let each = |sets: Vec<&Dataset>, succeeds: &dyn Fn(&Dataset) -> Result<bool>| {
        let outcomes = sets.into_iter().map(succeeds).collect::<Result<Vec<_>>>();
        outcomes.map(|outcomes| Verdict::fault_if(outcomes.contains(&false)))
    };
    Ok(match command {
        Command::List => list(),
        Command::Fetch { sets, mirror } => each(chosen(sets)?, &|set| fetch(set, mirror.as_deref()))?,
        Command::Verify { sets } => each(chosen(sets)?, &|set| Ok(verify(set)))?,
    })
}

fn list() -> Verdict {
    console::output(format_args!("Data folder: {}\n", catalogue::root().display()));
    for set in Dataset::all() {
        let present = set.files().filter(|(file, _)| set.folder().join(file).is_file()).count();
        let count = format!("{present}/{} files", set.files().count());
        console::output(format_args!("{:11} {count:>11}  {}; {}", set.name, set.description, set.credit));
    }
    Verdict::Success
}

fn fetch(set: &Dataset, mirror: Option<&str>) -> Result<bool> {
    let style = ProgressStyle::with_template("{prefix} {bar:30} {pos}/{len} {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(set.files().count() as u64).with_style(style).with_prefix(set.name.clone());
    let outcome = catalogue::fetch(set, mirror, &|file| {
        bar.set_message(file.to_owned());
        bar.inc(1);
    });
    bar.finish_and_clear();
    match &outcome {
        Ok(()) => console::output(format_args!("{}: in {}. Credit: {}", set.name, set.folder().display(), set.credit)),
        Err(Failure::Proxy(error)) => return Err(error.clone()),
        Err(Failure::Transfer(error)) => console::status(format_args!("error: {error}")),
    }
    Ok(outcome.is_ok())
}

fn verify(set: &Dataset) -> bool {
    let having = |condition| {
        set.files()
            .filter(|(file, sum)| Condition::of(&set.folder().join(file), sum) == condition)
            .map(|(file, _)| file.as_str())
            .collect::<Vec<_>>()
    };
    let (missing, changed) = (having(Condition::Missing), having(Condition::Changed));
    let is_intact = missing.is_empty() && changed.is_empty();
    if is_intact {
        console::output(format_args!("{}: all {} files match their checksums", set.name, set.files().count()));
    }
    for (files, state) in
        [(missing, "missing"), (changed, "changed")].into_iter().filter(|(files, _)| !files.is_empty())
    {
        let files = if files.len() > 5 { format!("{} files", files.len()) } else { files.join(", ") };
        console::output(format_args!("{0}: {state}: {files}; run `hublab data fetch {0}`", set.name));
    }
    is_intact
}
