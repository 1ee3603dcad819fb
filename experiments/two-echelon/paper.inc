include = "../profiles.inc"
group = "Ghatreh Samani, Hosseini-Motlagh, Yaghoubi and Jokar (2017): two echelons"
model = "two-echelon"
assumptions = [
  "No instance is published. The stand-ins have the paper's sizes, in the style of Prodhon's set, with pickups of 5 to 20. Tables show the first stand-in, and claims are tested on five.",
  "ga-sa has table 12's settings, 50 members for 120 generations, and no rule against duplicates. We take its rates as chances for each child, which gives 6,050 evaluations. The roulette wheel, the random first population and the repair of children are ours. Our copy lacks the flowchart of figure 2, which may say more.",
  "The paper does not describe its GA and SA. Ours are the textbook ones with GA-SA's operators and evaluations; the GA keeps two elites. Claims are tested under two readings: all three methods have table 12's settings, or each is tuned over 24 settings on four other instances.",
  "Table 12's temperature of 10 is GA-SA's. Giving it to SA is our choice, and makes SA nearly a random walk; tuning chooses 0.06.",
  "Our mutation departs from the text, in which a swap or a reversal acts on both parts of the chromosome at once. Ours changes one part at a time: the satellites 1 time in 20, and the customers at least 17 times. The text's mutation has not been run.",
  "Swaps and reversals change which satellites are open, but not how many, nor the sizes of their groups of customers. Our SA starts from one random chromosome, so it often cannot reach a feasible one: tuned, it finds none in a third of its runs, and with other seeds in more. sa-extended has moves that change both, and sets its own temperature.",
  "The paper does not say how first-level routes are built. A third part of the chromosome orders the satellites and names their depots.",
  "The paper prints its acceptance rule as exp(−ΔT), which would loosen as it cools. We use exp(−Δ/T).",
  "The paper tuned by repeated trials; we run a Taguchi design on its levels.",
]
