# What the command line and the console share.
calstation_library(app WITH_SUBFOLDERS
    USES core formats standards store query polygraph links base kinds bench mock sequencer scripting reports labels
    LOADS virtual_bench signing
    PRIVATE nlohmann_json::nlohmann_json Threads::Threads polygraph_scripting biosignal_scripting)
