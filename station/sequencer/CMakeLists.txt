calstation_library(sequencer
    SOURCES answers.cpp rules.cpp run.cpp run_results.cpp traceability.cpp
    USES instruments store)
