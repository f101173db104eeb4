# Questions across many runs, answered by the database itself: a station's SQLite or the central PostgreSQL.
calstation_library(query
    USES core store
    PRIVATE nlohmann_json::nlohmann_json SQLiteCpp SQLite::SQLite3)
