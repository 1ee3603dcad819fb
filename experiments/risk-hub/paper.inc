include = "../profiles.inc"
group = "Multi-objective hub location with uncertain sites and routes, by Benders decomposition"
introduction = "Abbasi-Parizi, Aminnayeri and Bashiri (2014) weigh cost against risk, and find that Benders solves sizes where a general solver fails."
model = "risk-hub"
assumptions = [
  "Costs, flows, weights and limits are drawn as table 2 gives them. Each size is a draw of its own, so a hub at one size says nothing of the next. Tables show the first stand-in, and claims are tested on five.",
  "The risk distributions are not published, so table 3 runs twice: with risks too small to matter, where objectives compare with the printed ones, and with risks in the thousands under tighter limits of our own, which bind.",
  "With those risks, the first two candidates can serve every node, so that there is a solution, and the last is too risky to open.",
  "The stability study has those risks under the paper's limits. The paper gives no amounts; we multiply one hub's cost and risk at a time by 2, 5, 20 and 100. At 20 and 100, the risk limit alone can close it.",
  "No method has a warm start. classical is the paper's Benders, and accelerated has one tree, Pareto cuts and elimination.",
  "The paper is in Persian, and the heading shortens its title in our translation.",
]
