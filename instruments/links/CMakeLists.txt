# Pipes of bytes: serial, TCP, VXI-11 and USB; and the sound card.
calstation_library(links
    USES core
    PRIVATE Boost::headers PkgConfig::alsa PkgConfig::libusb lxi Threads::Threads)
