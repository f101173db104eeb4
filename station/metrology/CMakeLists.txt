calstation_library(metrology
    SOURCES ladder.cpp
    USES core)
