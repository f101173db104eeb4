# The connection to a PostgreSQL server.
calstation_module(postgresql
    USES core store
    PRIVATE PkgConfig::libpq)
