# Chart units, markers, ten-run, generators, the ladder's model and NCCA charts.
calstation_library(polygraph ALWAYS_LINKED NUMERIC
    USES core signal metrology formats tester_firmware)
