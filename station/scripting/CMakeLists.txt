calstation_library(scripting
    SOURCES attachments.cpp bench.cpp context.cpp conversions.cpp data.cpp declarations.cpp environment.cpp
            interpreter.cpp ladder.cpp lua.cpp parameters.cpp prompts.cpp script.cpp signals.cpp steps.cpp ten_run.cpp
    USES sequencer
    PRIVATE PkgConfig::lua)
