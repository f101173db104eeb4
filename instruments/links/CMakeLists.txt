# Pipes of bytes: serial, TCP, VXI-11 and USB. None is a module, since the bench is made safe through them.
# The kernel's termios2 clashes with <termios.h>, and the RPC headers define macros with common names.
calstation_library(links
    USES core
    PRIVATE Boost::headers PkgConfig::libusb PkgConfig::tirpc Threads::Threads
    APART serial_line.cpp vxi11_client.cpp)
