calstation_library(store
    SOURCES connection.cpp presence.cpp run_writer.cpp schema.cpp store.cpp syncer.cpp
    USES core
    PRIVATE SQLiteCpp SQLite::SQLite3 Threads::Threads)
