# Rscript timed_race.R SECONDS SEED LIMIT COMMAND: irace with capping, on the files that speed.py writes.
suppressPackageStartupMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
parameters <- readParameters("parameters.txt")
defaults <- read.table("defaults.txt", header = TRUE, colClasses = "character")
spent <- 0

# irace takes its budget as a whole number, so its times are in milliseconds.
child_time <- function() 1000 * sum(proc.time()[4:5])

# Perl ends the command at a bound on its processor time. Perl's own start is not charged.
bounded <- function(line, bound, start = START) {
  timer <- "exec perl -MTime::HiRes=setitimer,ITIMER_PROF -e 'setitimer(ITIMER_PROF, shift); exec @ARGV'"
  before <- child_time()
  status <- system(paste(timer, format(bound / 1000, scientific = FALSE), line), ignore.stdout = TRUE)
  list(status = status, time = child_time() - before - start)
}
START <- mean(replicate(20, bounded("true", 1000, 0)$time))

run <- function(experiment, scenario) {
  values <- sapply(experiment$configuration, format, scientific = FALSE)
  is_changed <- values != "NA" & values != unlist(defaults)[names(values)]
  options <- paste0(experiment$switches[is_changed], values[is_changed], collapse = " ")
  line <- sub("{options}", options, sub("{instance}", experiment$instance, arguments[4], fixed = TRUE), fixed = TRUE)
  line <- gsub("{seed}", experiment$seed %% 1000000 + 1, line, fixed = TRUE)
  ended <- bounded(line, experiment$bound)
  time <- min(max(ended$time, 1), experiment$bound)
  spent <<- spent + time / 1000
  list(cost = if (ended$status %in% c(0, 10, 20)) time else experiment$bound, time = time)
}

scenario <- list(
  targetRunner = run, instances = readLines("instances.txt"), configurationsFile = "defaults.txt",
  maxTime = round(1000 * as.numeric(arguments[1])), seed = as.integer(arguments[2]), logFile = "", quiet = TRUE,
  capping = TRUE, boundMax = round(1000 * as.numeric(arguments[3])), minMeasurableTime = 1
)

# irace refuses a tiny budget, and the defaults then stand.
refused <- function(error) if (grepl("Insufficient budget", conditionMessage(error))) defaults else stop(error)
best <- tryCatch(irace(defaultScenario(scenario), parameters), error = refused)
writeLines(c(spent, sapply(parameters$names, function(name) format(best[1, name], scientific = FALSE))), "chosen.txt")
