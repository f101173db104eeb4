# What the command line and the console share.
calstation_library(app WITH_SUBFOLDERS
    USES core formats standards store query polygraph links base kinds bench mock virtual_bench sequencer scripting signing reports labels
    PRIVATE nlohmann_json::nlohmann_json PkgConfig::libcurl Threads::Threads polygraph_scripting biosignal_scripting)
