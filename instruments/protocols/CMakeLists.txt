# Dialogues in lines, SCPI, and our own boards' frames.
calstation_library(protocols
    USES core links base common_firmware)
