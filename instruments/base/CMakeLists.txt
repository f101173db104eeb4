# What every driver stands on, whatever its kind.
calstation_library(base
    USES core formats links)
