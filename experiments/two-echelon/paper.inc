include = "../profiles.inc"
group = "Ghatreh Samani, Hosseini-Motlagh, Yaghoubi and Jokar (2017): two echelons"
model = "two-echelon"
