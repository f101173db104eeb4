# Parses requests and frames answers, with cpp-httplib.
calstation_module(http_server
    USES core web
    PRIVATE PkgConfig::httplib)
