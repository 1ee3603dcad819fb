include = "../profiles.inc"
group = "Locating hubs in a green multimodal air-transport network with a genetic algorithm"
introduction = "Songhori, Amalnick and Zameni (2017) choose hubs and modes together to pollute least, and find that a GA nears the optimum."
model = "green-hub"
assumptions = [
  "Problems 1 to 9 vary the printed six nodes. The rest are stand-ins with the paper's modes, link capacities, discount, handling times, time spread of 0.9 to 1.1, and hub costs of 20 to 30. Tables show the first stand-in, and claims are tested on five.",
  "Towns lie on a 100 × 100 map, and a lead time is the direct travel time plus 7 to 8 hours: the paper's times were random and are not published.",
  "Flows average 400 a node, since at 25 nodes and six hubs a link then carries about as much as the printed capacities allow.",
  "Table 4b has one column for capacity and lead time, which only counts upward. We follow the text: a tighter lead time is 0.75 times the printed one, and on stand-ins it grows in even steps. Problems 7 to 9 have more time than they need, which takes twice the printed lead times.",
  "ga has the paper's chromosome, operators and tuned settings. The paper is silent on a child's modes, so we run two readings: a mode that a hub lacks is redrawn, or each link takes its cleanest feasible mode. It is also silent on lateness and overload, which we penalise.",
  "The paper does not say how many runs stand behind a GA value. We take the best of 10, and of one on 250 nodes. On 10 nodes a third reading takes the best of 300.",
  "ga-extended is ours: it starts nodes at their nearest hubs, takes the cleanest modes and has further moves.",
  "The paper prints only the winning levels of its tuning. The other two of each factor lie around them.",
  "Tables 5b, 6b and 7 give problem 25 only 20 nodes, where Benders proves each row in seconds: a heuristic's error is larger than the effects under study. The full profile has all 25.",
  "The paper is in Persian, and the heading shortens its title in our translation.",
]
