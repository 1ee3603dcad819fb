include = "../profiles.inc"
group = "The hierarchical hub problem with routing at the lowest level"
introduction = "Bashiri and Yaghoubi (2017) find it cheapest to choose two levels of hubs and the routes together."
model = "hub-routing"
assumptions = [
  "Roles, demands, capacities and costs are not published. In a stand-in, about a quarter of the towns are hub sites and an eighth central sites; demands are 5 to 20 and vehicles hold 50. Tables show the first stand-in, and claims are tested on five.",
  "The small stand-ins have few spare sites, and in half of the sizes up to 25 nodes every central site must open. That helps ABC and sequential design.",
  "Hubs have 15% more room than the demand needs, since without that limit everything goes to one hub.",
  "The towns lie in distant regions, one for each central hub, so that flow crosses between centrals. That favours their discount, so chart 3's claim is also tested on a map of one region, where no flow crosses.",
  "Discounts are 0.8 from hub to central and 0.5 between centrals. Chart 3 varies each by 0.2 either way.",
  "The paper gives only the number of hubs in its network of one level. In ours a hub may stand on either kind of site and pays a central's cost. Its claims are tested with each of the two discounts.",
  "ABC's settings are not published, so it has hublab's defaults. Its three moves act on the sequence of hubs and customers, as table 5 shows them, so only a scout opens other sites. The text does not confine them to that, so the claim on reversal is also tested with extended moves, which change the sites. Unlike the paper's bees, ours also move to a neighbour of equal cost.",
  "Our Benders is not the paper's, which keeps every integer decision in the master and has no acceleration. So no verdict follows from its times.",
  "The paper's MILP lets a hub's customers use different centrals; its encoding, and ours, has one central for each hub.",
  "Under the public profile the distances and flows are CAB's, and above 25 nodes the Turkish network's; the roles, loads and costs are ours.",
  "The paper is in Persian, and the heading shortens its title in our translation.",
]
