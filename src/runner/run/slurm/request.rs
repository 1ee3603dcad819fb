//! What to ask of a cluster: the site's and the user's options, and the resources that they leave open.

use std::path::{Path, PathBuf};

use hublab_core::input::{Origin, Result, Settings, Table, parse_toml, text, validate};
use hublab_core::privacy::with_home;

use super::commands::call;
use crate::experiment::keys::SLURM;
use crate::experiment::mebibytes;
use crate::run::JobSpec;

/// Slurm's default, for a dry run on a machine without it.
const USUAL_ARRAY_SIZE: usize = 1001;
/// For the supervisor beside a job.
const SPARE_MIB: f64 = 256.0;
/// What a task asks for if one of its jobs has no time limit, and what the report's job asks for.
const UNLIMITED_MINUTES: f64 = 1440.0;
const REPORT_MINUTES: f64 = 30.0;

/// These exclude each other. Each has a variable that stands for it.
const MEMORY_OPTIONS: [(&str, &str); 3] = [
    ("--mem", "SBATCH_MEM_PER_NODE"),
    ("--mem-per-cpu", "SBATCH_MEM_PER_CPU"),
    ("--mem-per-gpu", "SBATCH_MEM_PER_GPU"),
];

/// Each says how to use the hardware threads of a core, and excludes the others.
const CORE_OPTIONS: [(&str, Option<&str>); 4] =
    [("--threads-per-core", None), ("--hint", None), ("--ntasks-per-core", None), ("--extra-node-info", Some("-B"))];

pub struct Request<'a> {
    site: &'a Settings,
    options: Vec<String>,
    pub clusters: Option<String>,
    pub most_tasks: usize,
    /// The partition's limit, if it has one.
    most_minutes: f64,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// The experiment's settings over those of a site file: the one `named`, else `HUBLAB_SITE`, else `hublab/slurm.toml`
/// in the user's configuration if it exists.
pub fn site_settings(named: Option<&Path>, experiment: &Table) -> Result<Settings> {
    let path_in = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let configuration = path_in("XDG_CONFIG_HOME").or_else(|| Some(std::env::home_dir()?.join(".config")));
    let usual = configuration.map(|folder| folder.join("hublab/slurm.toml")).filter(|path| path.is_file());
    let site = match named.map(Path::to_owned).or(path_in("HUBLAB_SITE")).or(usual) {
        Some(path) => parse_toml(&text::read(&path)?, &Origin::file(&path))?,
        None => Table::new(),
    };
    // The keys may stand under a [slurm] heading, as in an experiment.
    let inner = site.get("slurm").and_then(|entry| entry.value.as_table());
    let site = inner.map_or(site.clone(), |inner| site.filtered(|key| key != "slurm").overlaid(inner));
    let settings = validate(&site.overlaid(experiment), SLURM, &Origin::default())?;
    settings.table().get("memory").map(mebibytes).transpose().map(|_| settings)
}

/// Removes an option in any of its spellings, and returns its last value.
fn take(options: &mut Vec<String>, long: &str, short: Option<&str>) -> Option<String> {
    let mut value = None;
    while let Some((at, rest)) = options.iter().enumerate().find_map(|(at, word)| {
        let attached = word.strip_prefix(long).filter(|rest| rest.is_empty() || rest.starts_with(['=', ' ']));
        Some((at, attached.or_else(|| word.strip_prefix(short?))?.trim_start_matches(['=', ' ']).to_owned()))
    }) {
        options.remove(at);
        value = Some(if rest.is_empty() && at < options.len() { options.remove(at) } else { rest });
    }
    value
}

/// Of a time as `sinfo` prints it: `[days-][hours:]minutes:seconds`.
fn minutes(text: &str) -> Option<f64> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let seconds = clock.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<u32>().ok()? as f64))?;
    Some(1440.0 * f64::from(days.parse::<u32>().ok()?) + (seconds / 60.0).floor())
}

/// The number after each mention of `key`, whose least bounds an array.
fn least_setting(configuration: &str, key: &str) -> Option<usize> {
    let number = |(at, _): (usize, &str)| {
        let value = configuration[at + key.len()..].trim_start().strip_prefix('=')?.trim_start();
        value.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
    };
    configuration.match_indices(key).filter_map(number).min()
}

impl<'a> Request<'a> {
    pub fn new(site: &'a Settings, is_dry: bool) -> Result<Self> {
        let mut options = Vec::from_iter(site.texts("options").iter().map(|word| with_home(word).into_owned()));
        // hublab does its own waiting.
        options.retain(|word| word != "--wait" && word != "-W");
        let clusters = take(&mut options, "--clusters", Some("-M")).or_else(|| take(&mut options, "--cluster", None));
        let clusters = clusters.or_else(|| variable("SBATCH_CLUSTERS")).or_else(|| variable("SLURM_CLUSTERS"));
        let mut request = Self { site, options, clusters, most_tasks: 0, most_minutes: f64::INFINITY };
        let rival = MEMORY_OPTIONS[1..].iter().find(|(name, _)| request.given(name, None).is_some());
        if let Some((name, _)) = rival.filter(|_| site.has("memory")) {
            let problem = format!("`memory` and {name} in `options` exclude each other; remove one");
            return Err(site.error("memory", problem));
        }
        let mut configuration = String::new();
        // `scontrol` takes one cluster at a time, and Slurm may choose any.
        for cluster in request.clusters.as_ref().map_or(vec![None], |all| all.split(',').map(Some).collect()) {
            let shown = call("scontrol", cluster.filter(|&name| name != "all"), &["show", "config"]);
            configuration += &shown.or_else(|error| if is_dry { Ok(String::new()) } else { Err(error) })?;
        }
        // Indices start at zero, so the bound on the highest index is also one on the count.
        let array_size = least_setting(&configuration, "MaxArraySize").unwrap_or(USUAL_ARRAY_SIZE);
        let array_tasks = least_setting(&configuration, "max_array_tasks").unwrap_or(array_size);
        request.most_tasks = array_size.min(array_tasks).min(site.count("max_tasks")).max(1);
        request.most_minutes = request.partition_minutes().unwrap_or(f64::INFINITY);
        Ok(request)
    }

    fn given(&self, long: &str, short: Option<&str>) -> Option<String> {
        take(&mut self.options.clone(), long, short)
    }

    /// The least limit of the partitions that are asked for, or the default one's.
    fn partition_minutes(&self) -> Option<f64> {
        let named = self.given("--partition", Some("-p")).or(self.site.optional_text("partition").map(str::to_owned));
        let named = named.or_else(|| variable("SBATCH_PARTITION"));
        let is_asked = |name: &str| match &named {
            Some(all) => all.split(',').any(|own| own == name.trim_end_matches('*')),
            None => name.ends_with('*'),
        };
        let listing = call("sinfo", self.clusters.as_deref(), &["--noheader", "--all", "--format=%P|%l"]).ok()?;
        let limits = listing.lines().filter_map(|line| line.trim().split_once('|')).filter(|line| is_asked(line.0));
        limits.filter_map(|line| minutes(line.1)).reduce(f64::min)
    }

    /// The option for memory, unless the user's own options have one.
    fn memory(&self, specs: &[&JobSpec]) -> Option<String> {
        if MEMORY_OPTIONS.iter().any(|(name, _)| self.given(name, None).is_some()) {
            return None;
        }
        let in_mib = |size: f64| format!("--mem={}M", size.ceil());
        let stated = self.site.table().get("memory").and_then(|entry| mebibytes(entry).ok()).map(in_mib);
        let inherited = || MEMORY_OPTIONS.iter().find_map(|(name, own)| Some(format!("{name}={}", variable(own)?)));
        let largest = || specs.iter().map(|spec| spec.limits.memory_mib).reduce(|a, b| Some(a?.max(b?))).flatten();
        stated.or_else(inherited).or_else(|| largest().map(|size| in_mib(size + SPARE_MIB)))
    }

    /// Always a number, since some sites refuse a job without one and others give it a few minutes.
    fn minutes(&self, tasks: &[Vec<JobSpec>]) -> String {
        let worst = |specs: &Vec<JobSpec>| specs.iter().map(|spec| Some(spec.longest()? + 1.0)).sum::<Option<f64>>();
        let longest = tasks.iter().map(worst).try_fold(0.0, |longest: f64, seconds| Some(longest.max(seconds?)));
        let own_times = |specs: &Vec<JobSpec>| specs.iter().filter_map(|spec| spec.limits.time).sum::<f64>();
        let least = (tasks.iter().map(own_times).fold(0.0, f64::max) / 60.0).ceil();
        let wanted = match longest {
            _ if tasks.is_empty() => REPORT_MINUTES,
            Some(seconds) => (seconds / 60.0).ceil() + 1.0,
            None => match variable("SBATCH_TIMELIMIT") {
                Some(own) => return own,
                None if self.most_minutes.is_finite() => self.most_minutes,
                None => UNLIMITED_MINUTES,
            },
        };
        // The margins yield to the partition's limit, and the jobs' own times do not.
        wanted.min(self.most_minutes).max(least).max(1.0).to_string()
    }

    /// For these `tasks`, of which the report's job has none. The user's own options come after ours, so that they win.
    pub fn options(&self, tasks: &[Vec<JobSpec>]) -> Vec<String> {
        let specs: Vec<&JobSpec> = tasks.iter().flatten().collect();
        let named = |key| Some(format!("--{key}={}", self.site.optional_text(key)?));
        let mut options =
            Vec::from_iter([named("partition"), named("account"), self.memory(&specs)].into_iter().flatten());
        let threads = specs.iter().map(|spec| spec.limits.threads).max().unwrap_or(1);
        options.extend(self.given("--cpus-per-gpu", None).is_none().then(|| format!("--cpus-per-task={threads}")));
        // Slurm counts each hardware thread as a CPU, and a local job has a physical core for each of its threads.
        let is_left_open = CORE_OPTIONS.iter().all(|(long, short)| self.given(long, *short).is_none());
        options.extend(is_left_open.then(|| "--threads-per-core=1".into()));
        options.extend([format!("--time={}", self.minutes(tasks)), "--export=ALL".into()]);
        options.extend(self.options.iter().cloned());
        // The report's job finds the solvers and the data as the user did.
        options.extend(self.given("--export", None).filter(|_| tasks.is_empty()).map(|_| "--export=ALL".into()));
        options
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurms_words_are_read_in_every_spelling() {
        for words in ["-Mfar --mem=1G", "-M far --mem=1G", "--mem=1G --clusters=far", "--clusters far --mem=1G"] {
            let mut options: Vec<String> = words.split(' ').map(str::to_owned).collect();
            assert_eq!(
                (take(&mut options, "--clusters", Some("-M")), options),
                (Some("far".into()), vec!["--mem=1G".into()])
            );
        }
        assert_eq!(take(&mut vec!["--mem-per-cpu=1G".into()], "--mem", None), None);
        assert_eq!(
            ["2-01:30:00", "1:00:00", "15:00", "infinite"].map(minutes),
            [Some(2970.0), Some(60.0), Some(15.0), None]
        );
        let configuration = "MaxArraySize  = 1001\nSchedulerParameters = bf_continue,max_array_tasks=50,x=1\n";
        assert_eq!(
            ["MaxArraySize", "max_array_tasks"].map(|key| least_setting(configuration, key)),
            [Some(1001), Some(50)]
        );
    }
}
