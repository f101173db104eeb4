# One model of a document and its writers. A report is made from the stored record alone.
calstation_library(reports
    USES core
    LOADS signing
    PRIVATE Boost::headers nlohmann_json::nlohmann_json PkgConfig::pugixml)
