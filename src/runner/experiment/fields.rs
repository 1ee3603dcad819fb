//! The columns that every run has.

/// Each field with its name and its meaning.
macro_rules! fields {
    ($($field:ident $name:literal $help:literal)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Field { $($field),* }

        impl Field {
            pub const ALL: &[Self] = &[$(Self::$field),*];
        }

        /// In the order of `Field::ALL`.
        pub const RESULT_COLUMNS: &[(&str, &str)] = &[$(($name, $help)),*];
    };
}

fields! {
    Instance "instance" "the file's name, with its folder if another file has that name; or a generated set's"
    Model "model" "the model, or `external`"
    Solver "solver" "the solver's name; confirmation runs add `:tuned` or `:default`"
    Method "method" "the method, or `command`"
    Seed "seed" "the run's seed"
    Status "status" "`optimal`, `feasible`, `infeasible`, `unbounded`, `unsolved`, `invalid` or `failed`"
    Objective "objective" "the best solution's value, as the checker prices it"
    Bound "bound" "a proved bound on the optimum"
    Reference "reference" "the proved optimum, or else the better of a supplied value and the best run"
    GapPercent "gap_percent" "how much worse the objective is than the reference"
    Seconds "seconds" "wall-clock time; for a built-in method, without reading and checking"
    ReferenceKind "reference_kind" "`proved`, `supplied` or `best run`"
    Checked "checked" "`checked` if the checker priced a solution, `unchecked` for a bare claim"
    Stop "stop" "`finished`, or the budget that ended the run"
    IterationsUsed "iterations_used" "turns of the main loop, or rounds of Benders cuts"
    EvaluationsUsed "evaluations_used" "solutions or moves priced; for an outside solver, the `evaluations` that it printed"
    Flag "flag" "why to doubt the run: it contradicts another, was late, or has an unknown status or a shared file"
    Message "message" "the error, or the reason for the verdict"
    Settings "settings" "every option, defaults included"
    Build "build" "the version of hublab and of its code"
    Machine "machine" "the processor and the system"
    Key "key" "the job's key in the store"
    CpuSeconds "cpu_seconds" "the processor time of all the job's processes"
    Version "version" "what an outside solver's `version` printed, or hublab's own"
    ExitCode "exit_code" "an outside solver's, unless a signal ended it"
    Solved "solved" "1 if the run proved its answer within its time limit, else 0"
    PrimalIntegral "primal_integral" "the gap, from 0 to 1, integrated over the time limit (Berthold 2013)"
    Isolation "isolation" "`pinned` or `unpinned` to cores, and memory limited by `cgroup` or `polling`"
    SecondsToBest "seconds_to_best" "when the run found its best solution; for an outside solver, when it first printed that value"
    FoundBy "found_by" "where a built-in method's solution came from: itself, its `warm start`, `LP heuristic` or `reference solution`"
    ProvedBy "proved_by" "what closed most of the gap in an exact method's proof: Benders `cuts`, `HiGHS`, a `reduction test`, an `enumeration` or a simple test"
    PrimalGapPercent "primal_gap_percent" "the gap over the larger of objective and reference, and 100 without a solution"
    ReferenceGapPercent "reference_gap_percent" "the distance from the best bound of any run to the reference"
    TimeLimit "time_limit" "the run's limit in seconds"
    ChargedSeconds "charged_seconds" "`seconds` if the run is solved, else its time limit"
    Set "set" "the instance set's name"
    InstanceLabel "instance_label" "the instance with what its set varies, which tells it from every other"
    Setting "setting" "the solver with what it varies"
    Supplied "supplied" "the published or supplied value"
    SuppliedGapPercent "supplied_gap_percent" "the gap to that value; negative if the run beats it"
    BoundGapPercent "bound_gap_percent" "the distance from the bound to the objective"
    Hit "hit" "1 if the run reached the reference, else 0"
    MemoryMib "memory_mib" "the peak resident memory of all the job's processes, with shared pages counted once; empty for a run under a second that is smaller than hublab itself"
    Solution "solution." "with a key, that part of the solution, with nodes by number, as in `solution.hubs` or `solution.links.mode`"
    Sites "sites." "with a role, its nodes by name, as in `sites.hub` or `sites.ground_hub`"
}

/// Before a field's name, it means the field even where the user has that name too.
pub const FIELD_PREFIX: &str = "run_";

impl Field {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|field| field.name() == name)
    }

    pub fn name(self) -> &'static str {
        RESULT_COLUMNS[self as usize].0
    }

    /// In `runs.csv`. The others are only the starts of names.
    pub fn is_shown(self) -> bool {
        !self.name().ends_with('.')
    }

    /// The plan alone decides it, as it does the params and labels.
    pub fn is_planned(self) -> bool {
        use Field::*;
        matches!(
            self,
            Instance | Model | Solver | Method | Seed | Settings | Key | Set | InstanceLabel | Setting | Supplied
        )
    }
}
