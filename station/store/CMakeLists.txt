# The records in SQLite, their chain of digests, and the central copy in PostgreSQL.
calstation_library(store
    USES core
    PRIVATE nlohmann_json::nlohmann_json SQLiteCpp SQLite::SQLite3 Threads::Threads)
