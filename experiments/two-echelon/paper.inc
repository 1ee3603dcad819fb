include = "../profiles.inc"
group = "A hybrid metaheuristic for two-echelon location-routing with pickup and delivery"
introduction = "Ghatreh Samani, Hosseini-Motlagh, Yaghoubi and Jokar (2017) find that their hybrid GA-SA beats both GA and SA."
model = "two-echelon"
assumptions = [
  "No instance is published. The stand-ins have the paper's sizes, in the style of Prodhon's set, with pickups of 5 to 20. Tables show the first stand-in, and claims are tested on five.",
  "ga-sa has table 12's settings, 50 members for 120 generations, and no rule against duplicates. We take its rates as chances for each child, which gives 6,050 evaluations. The roulette wheel, the random first population and the repair of children are ours. Our copy lacks the flowchart of figure 2, which may say more.",
  "The paper does not describe its GA and SA. Ours are the textbook ones with GA-SA's operators and evaluations. The GA keeps two elites, and SA starts from the best of a first population of 50, since its moves can seldom mend an overfull satellite.",
  "Claims are tested under two readings. Untuned, all three methods have table 12's settings, and a swap or a reversal changes both parts of the chromosome at once, as in tables 8 to 11. Tuned, each has the best of 24 settings on four other instances, and a move changes one part, which is kinder. Table 13's single run has the first kind of move, and its best of 100 the second.",
  "Table 12's temperature of 10 is GA-SA's. Giving it to SA is our choice, and makes the untuned SA nearly a random walk.",
  "Swaps and reversals change which satellites are open, but not how many, nor the sizes of their groups of customers.",
  "The paper does not say how first-level routes are built. A third part of the chromosome orders the satellites and names their depots.",
  "The paper prints its acceptance rule as exp(−ΔT), which would loosen as it cools. We use exp(−Δ/T).",
  "The paper tuned by repeated trials; we run a Taguchi design on its levels.",
  "The paper is in Persian, and the heading shortens its title in our translation.",
]
