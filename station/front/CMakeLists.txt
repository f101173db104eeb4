# What every front needs to start a run.
calstation_library(front
    SOURCES filing.cpp places.cpp stop_signals.cpp workbench.cpp
    USES reports scripting virtual_bench)
