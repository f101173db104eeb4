# The Lua interpreter, declarations, and the values that pass between Lua and C++. It knows no run.
calstation_library(binding
    USES core signal metrology formats
    PUBLIC PkgConfig::lua)
