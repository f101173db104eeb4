calstation_library(sequencer
    SOURCES answers.cpp rules.cpp run.cpp
    USES instruments store)
