# Studies of many runs: drift, due dates, recall, yield and control charts.
calstation_library(quality
    USES core metrology standards store query reports
    PRIVATE nlohmann_json::nlohmann_json)
