# The read-only pages of `calstation serve`, and their server.
calstation_library(web WITH_SUBFOLDERS
    USES core metrology standards store query reports quality exporting app
    PRIVATE nlohmann_json::nlohmann_json OpenSSL::Crypto Threads::Threads)
