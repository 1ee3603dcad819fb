include = "../profiles.inc"
group = "Bashiri and Yaghoubi (2017): hierarchical hubs with routes"
model = "hub-routing"
