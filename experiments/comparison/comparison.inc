group = "Benders, GA or ABC?"
limits = { memory = "3 GiB" }
assumptions = [
  "Every run has one core and stops by the clock, so these values vary with the machine. Its state at each time is read from its trace, so overrunning gains nothing.",
  "Benders runs without its usual start from a short run of the search method, which benders+search has. It still rounds its own points to solutions, never hands a MILP to HiGHS whole, and runs once, since it has no seed.",
  "A gap is to a proved optimum or a published value. Failing both, it is to the best of all runs, those of the search method included.",
  "GA is generational, with elites. ABC has employed bees, onlookers and scouts, and its step is GA's mutation. Neither has a local search. Both use hublab's extended operators, which follow.",
  "On green-hub, crossover cuts the allocation and the modes at one point each, and a move reallocates a node or moves a hub. On risk-hub, crossover cuts the list of open sites, and a move opens, closes or swaps a hub. On multimodal-hub, crossover takes the last hubs and allocations from the other parent, and a move changes an allocation, a hub, its role or a link.",
  "On the routing models, crossover cuts the order of the customers at one point. A move swaps or reverses a stretch of it, on hub-routing also inserts, or changes a site or where a route or a satellite's stretch ends.",
  "On a MILP, crossover of the integers is uniform or at two points, and a move changes one integer or swaps two. Propagation repairs each design, and an LP gives the continuous variables.",
]
