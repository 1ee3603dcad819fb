# The budgets and profiles that the shipped experiments share.
# Heuristics stop by evaluations, so their objectives repeat exactly; exact methods stop by the clock.
seeds = 3

[limits]
memory = "3 GiB"
exact = { time = 3 }
heuristic = { evaluations = 20000 }

[profiles.tiny]     # only shows that an experiment still runs
seeds = 1
limits = { exact = { time = 0.1 }, heuristic = { evaluations = 200 } }

[profiles.full]
seeds = 10
limits = { exact = { time = 60 } }

[profiles.public]   # turns on the instance sets that say `when = "public"`
