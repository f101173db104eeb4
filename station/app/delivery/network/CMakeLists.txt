# Delivers to a URL or to a printer, with libcurl.
calstation_module(network_delivery
    USES core formats app
    PRIVATE PkgConfig::libcurl)
