# The sound card. Nothing sounds until this is loaded, so making the bench safe never waits for it.
calstation_module(alsa
    USES core links
    PRIVATE PkgConfig::alsa)
