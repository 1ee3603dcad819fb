include = "../profiles.inc"
group = "Asadian, Hosseini and Hassani (2017): multimodal hubs"
model = "multimodal-hub"
