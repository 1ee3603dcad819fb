include = "../profiles.inc"
group = "Songhori, Amalnick and Zameni (2017): green hubs"
model = "green-hub"
