# Users' files: tables, WFDB, EDF, sound and TOML.
calstation_library(formats NUMERIC
    USES core signal
    PRIVATE csv PkgConfig::sndfile tomlplusplus::tomlplusplus)
