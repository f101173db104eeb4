# WAV, FLAC and MP3.
calstation_module(sound_files NUMERIC
    USES core formats
    PRIVATE PkgConfig::sndfile)
