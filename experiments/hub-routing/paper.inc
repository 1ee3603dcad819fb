include = "../profiles.inc"
group = "Bashiri and Yaghoubi (2017): hierarchical hubs with routes"
model = "hub-routing"
assumptions = [
  "Roles, demands, capacities and costs are not published. In a stand-in, about a quarter of the towns are hub sites and an eighth central sites; demands are 5 to 20 and vehicles hold 50. Tables show the first stand-in, and claims are tested on five.",
  "Hubs have 15% more room than the demand needs, since without that limit everything goes to one hub.",
  "The towns lie in distant regions, one for each central hub, so that flow crosses between centrals and their discount matters. A required claim checks that.",
  "Discounts are 0.8 from hub to central and 0.5 between centrals. Chart 3 varies each by 0.2 either way.",
  "ABC's settings are not published. It has hublab's defaults and 100,000 evaluations, far less than the paper's minutes. The paper's three moves never change which sites are open, so only a scout finds new ones; abc-extended also has moves that do.",
  "The paper's MILP lets a hub's customers use different centrals; its encoding, and ours, has one central for each hub.",
  "Under the public profile the distances and flows are CAB's, and above 25 nodes the Turkish network's; the roles, loads and costs are ours.",
]
