# A folder for each kind, and a file for each family. Each registers itself; nothing includes them.
calstation_library(drivers WITH_SUBFOLDERS ALWAYS_LINKED
    USES core formats polygraph links base protocols kinds common_firmware tester_firmware daq_firmware
    PRIVATE PkgConfig::soxr)
