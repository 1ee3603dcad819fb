include = "../profiles.inc"
group = "Abbasi-Parizi, Aminnayeri and Bashiri (2014): hubs under risk"
model = "risk-hub"
