calstation_library(links
    SOURCES links/address.cpp links/serial.cpp links/tcp.cpp
    USES core
    PRIVATE Boost::headers Threads::Threads)

file(GLOB DRIVER_SOURCES CONFIGURE_DEPENDS drivers/*.cpp)
calstation_library(instruments
    SOURCES bench.cpp fixture.cpp playback_source.cpp ${DRIVER_SOURCES}
    USES core formats links metrology signal)
