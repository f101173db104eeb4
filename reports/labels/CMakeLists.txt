# The label of a unit that has passed: its layout and its fields. It is made from the stored record alone.
calstation_library(labels
    USES core formats reports)
