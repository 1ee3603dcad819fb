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
    let sets = match command {
        Command::List => return Ok(list()),
        Command::Fetch { sets, .. } | Command::Verify { sets } => sets,
    };
    let named = sets.iter().map(|name| Dataset::named(name)).collect::<Result<Vec<_>>>()?;
    let mut is_fault = false;
    // Every set is tried, even after one fails.
    for set in if named.is_empty() { Dataset::all().iter().collect() } else { named } {
        is_fault |= !match command {
            Command::Fetch { mirror, .. } => fetch(set, mirror.as_deref())?,
            _ => verify(set),
        };
    }
    Ok(Verdict::fault_if(is_fault))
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
    let style = ProgressStyle::with_template("{prefix} {bar:30} {pos}/{len} {msg}").expect("a valid template");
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
    let mut is_intact = true;
    for (condition, state) in [(Condition::Missing, "missing"), (Condition::Changed, "changed")] {
        let files = set.files().filter(|(file, sum)| Condition::of(&set.folder().join(file), sum) == condition);
        let files = match Vec::from_iter(files.map(|(file, _)| file.as_str())) {
            files if files.is_empty() => continue,
            files if files.len() > 5 => format!("{} files", files.len()),
            files => files.join(", "),
        };
        console::output(format_args!("{0}: {state}: {files}; run `hublab data fetch {0}`", set.name));
        is_intact = false;
    }
    if is_intact {
        console::output(format_args!("{}: all {} files match their checksums", set.name, set.files().count()));
    }
    is_intact
}
