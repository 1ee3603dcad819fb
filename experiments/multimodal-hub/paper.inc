include = "../profiles.inc"
group = "Hierarchical hub location with several vehicles and hub capacities"
introduction = "Asadian, Hosseini and Hassani (2017) find that the number and capacity of hubs drive the cost of a truck-and-air network."
model = "multimodal-hub"
assumptions = [
  "The paper completes the Turkish network with unpublished values. A stand-in has 20 towns on a map of 1,500 × 600 km, all of them sites, with the most central as the central airport. Tables show the first stand-in, and claims on costs are tested on five.",
  "Our objectives and hubs cannot be compared with the printed ones; only their trends can. Each is the best of Benders and the search method. It is unproved where a table's status is feasible, and in most cells of the other four stand-ins.",
  "Trucks drive at 70 km/h on roads 1.3 times the straight line, and flights take 700 km/h and two hours of handling. The far towns then miss the paper's deadlines by road, so cargo flies, as in every row that it prints. A required claim checks that.",
  "A unit of flow costs 0.1 a km to its hub, 0.05 by truck and 0.06 by air. The paper's air is far dearer than its trucks, by an amount that it does not print, so we also vary ours from 0.01 to 0.3. Cargo counts as going by ground if it never flies.",
  "The paper's capacity constraints have unbound indices. We apply its one capacity to ground and airport hubs, as the text on table 8 and on table 6's columns has it; one sentence on table 6 names airport hubs only. The central hub is exempt, or table 6's two airports of capacity 200 would carry all flow, and no capacity above 400 could matter.",
  "The total flow is 3,300 in table 6, so that its range binds. The paper's table 8 both binds and has a solution in every row, so we run two totals. The table shows 24,000 (the set loose), which binds throughout but has no solution at the least capacities. With 6,600 (light), every row has a solution, and the larger capacities no longer bind.",
  "Objective (30) has a node's outgoing flow twice, which we read as outgoing and incoming. It has no cost of building a hub, although the text speaks of one. We give the central airport its own handling time only.",
  "The paper times its MILP. Ours cannot finish on 20 towns in seconds, so its times and their claims are on three stand-ins with 8 towns. The full profile also runs it on 20.",
  "Under the public profile the network has all 81 cities, the 20 with most flow as sites, Ankara as the centre, and one hour of handling. Our lists of airport hubs leave out the central one.",
  "The paper is in Persian, and the heading shortens its English title.",
]
