file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(store
    SOURCES ${SOURCES}
    USES core
    PRIVATE PkgConfig::libpq SQLiteCpp SQLite::SQLite3 Threads::Threads)
