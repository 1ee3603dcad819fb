//! Scripts and `sbatch` calls.

use std::path::{Path, PathBuf};

use hublab_core::files::{create_folder, write_atomically, write_with_mode};
use hublab_core::input::{Result, Settings, text};
use hublab_formats::codec::digest;

use super::batch::Batch;
use super::commands::call;
use super::packing::pack;
use super::queue::Array;
use super::request::Request;
use crate::run::process::own_program;
use crate::run::ticket::Ticket;
use crate::run::{Job, Planner, Study};

/// What a job without a time limit is expected to take.
const UNLIMITED_SECONDS: f64 = 60.0;

pub fn quoted(path: &Path) -> String {
    shlex::try_quote(&path.to_string_lossy()).unwrap_or_default().into_owned()
}

pub struct Submitter<'a, P: Planner> {
    study: &'a Study<P>,
    site: &'a Settings,
    /// A copy of this program in the store, which a rebuild cannot change under waiting tasks.
    pub program: PathBuf,
    request: Request<'a>,
}

/// A script and the options that it is submitted with.
struct Submission {
    name: String,
    clusters: Option<String>,
    options: Vec<String>,
    script: String,
    tasks: Vec<Vec<Ticket>>,
}

impl<'a, P: Planner> Submitter<'a, P> {
    pub fn new(study: &'a Study<P>, site: &'a Settings, is_dry: bool) -> Result<Self> {
        let bytes = text::read_bytes(&own_program())?;
        let program = study.store.root().join(format!("slurm/programs/{:.16}/hublab", digest(&bytes)));
        if !is_dry && !program.exists() {
            write_with_mode(&program, &bytes, 0o777)?;
        }
        Ok(Self { study, site, program, request: Request::new(site, is_dry)? })
    }

    fn submission(
        &self,
        own_option: String,
        clusters: Option<String>,
        log: &str,
        command: &dyn Fn(&str) -> String,
        tasks: Vec<Vec<Ticket>>,
    ) -> Submission {
        let name = Batch::new_name(&self.study.store);
        // Slurm reads `%` in a log's path as a pattern, so the script opens its own log.
        let mut options = vec!["--parsable".into(), "--output=/dev/null".into(), "--ntasks=1".into()];
        options.extend(self.request.options(&tasks).into_iter().chain([own_option, format!("--job-name={name}")]));
        let logs = quoted(&Batch::folder(&self.study.store, &name).join("logs"));
        Submission {
            script: format!("#!/bin/sh\nexec >>{logs}/{log}.log 2>&1\n{}\n", command(&name)),
            name,
            clusters,
            options,
            tasks,
        }
    }

    fn array(&self, jobs: &[Job]) -> Submission {
        let seconds: Vec<f64> = jobs.iter().map(|job| job.setting.limits.time.unwrap_or(UNLIMITED_SECONDS)).collect();
        let packed = pack(&seconds, self.site.number("task_time"), self.request.most_tasks);
        let tasks: Vec<Vec<Ticket>> =
            packed.iter().map(|task| task.iter().map(|&job| self.study.ticket(&jobs[job])).collect()).collect();
        let cap = self.site.optional_count("max_running").map(|most| format!("%{most}")).unwrap_or_default();
        let (program, out) = (quoted(&self.program), quoted(self.study.store.out()));
        self.submission(
            format!("--array=0-{}{cap}", tasks.len().max(1) - 1),
            self.request.clusters.clone(),
            "\"$SLURM_ARRAY_TASK_ID\"",
            &|name| format!("exec {program} slurm-task {out} {name} \"$SLURM_ARRAY_TASK_ID\""),
            tasks,
        )
    }

    /// A job can depend only on those of its own cluster.
    fn follow_up(&self, arrays: &[Array]) -> Submission {
        let script = quoted(&super::batch::follow_up_script(&self.study.store));
        let cluster = arrays.last().and_then(|array| array.cluster.clone());
        let ids: Vec<&str> =
            arrays.iter().filter(|array| array.cluster == cluster).map(|array| array.id.as_str()).collect();
        self.submission(
            format!("--dependency=afterany:{}", ids.join(":")),
            cluster,
            "report",
            &|_| format!("[ ! -f {script} ] || exec /bin/sh {script}"),
            Vec::new(),
        )
    }

    fn send(&self, submission: &Submission, order: &str) -> Result<Array> {
        let folder = Batch::folder(&self.study.store, &submission.name);
        Batch::save(&self.study.store, &submission.name, order, &submission.tasks)?;
        Batch::save_clusters(&self.study.store, &submission.name, submission.clusters.as_deref())?;
        create_folder(&folder.join("logs"))?;
        let script = Batch::script_path(&self.study.store, &submission.name);
        write_atomically(&script, submission.script.as_bytes())?;
        let arguments = [submission.options.as_slice(), &[script.display().to_string()]].concat();
        let reply = call("sbatch", submission.clusters.as_deref(), &arguments).map_err(|error| {
            // Every later look at the queue would fail on a cluster that does not exist.
            if submission.clusters.is_some()
                && call("squeue", submission.clusters.as_deref(), &["--name=hublab"]).is_err()
            {
                let _ = std::fs::remove_dir_all(&folder);
            }
            error.within("Slurm refused the request; check the settings under [slurm]")
        })?;
        let line = reply.trim().lines().last().unwrap_or_default();
        let (id, chosen) = line.split_once(';').map_or((line, None), |(id, cluster)| (id, Some(cluster.to_owned())));
        let cluster = chosen.filter(|_| submission.clusters.is_some()).or(submission.clusters.clone());
        Batch::save_clusters(&self.study.store, &submission.name, cluster.as_deref())?;
        Ok(Array { id: id.into(), cluster })
    }

    /// The array and its number of tasks.
    pub fn submit(&self, jobs: &[Job], order: &str) -> Result<(Array, usize)> {
        self.study.stage(jobs)?;
        let array = self.array(jobs);
        Ok((self.send(&array, order)?, array.tasks.len()))
    }

    pub fn submit_follow_up(&self, arrays: &[Array]) -> Result<()> {
        self.send(&self.follow_up(arrays), "").map(drop)
    }

    /// What would be submitted.
    pub fn describe(&self, jobs: &[Job]) -> String {
        if jobs.is_empty() {
            return "# Every job is cached; nothing would be submitted.".into();
        }
        let show = |submission: &Submission| {
            let clusters = submission.clusters.as_ref().map(|names| format!("--clusters={names}"));
            let options =
                shlex::try_join(clusters.iter().chain(&submission.options).map(String::as_str)).unwrap_or_default();
            format!("sbatch {options} <<'SCRIPT'\n{}SCRIPT", submission.script)
        };
        let array = self.array(jobs);
        let follow_up =
            show(&self.follow_up(&[Array { id: "ARRAY_ID".into(), cluster: self.request.clusters.clone() }]));
        format!(
            "# {} jobs in {} tasks:\n{}\n\n# With --detach, also the job that writes the report:\n{follow_up}",
            jobs.len(),
            array.tasks.len(),
            show(&array)
        )
    }
}
