# Pipes of bytes: serial, TCP, VXI-11 and USB; and the sound card.
# The kernel's termios2 clashes with <termios.h>, and the RPC headers define macros with common names.
calstation_library(links
    USES core
    PRIVATE Boost::headers PkgConfig::alsa PkgConfig::libusb PkgConfig::tirpc Threads::Threads
    APART serial_line.cpp vxi11_client.cpp)
