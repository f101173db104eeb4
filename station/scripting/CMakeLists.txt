# The Lua interface of a procedure, one file for each library.
calstation_library(scripting ALWAYS_LINKED
    USES core signal metrology formats binding kinds bench sequencer
    PUBLIC PkgConfig::lua)
