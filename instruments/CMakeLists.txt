file(GLOB LINK_SOURCES CONFIGURE_DEPENDS links/*.cpp)
calstation_library(links
    SOURCES ${LINK_SOURCES}
    USES core
    PRIVATE Boost::headers PkgConfig::alsa PkgConfig::libusb lxi Threads::Threads)

file(GLOB INSTRUMENT_SOURCES CONFIGURE_DEPENDS *.cpp drivers/*.cpp sockets/*.cpp)
calstation_library(instruments
    SOURCES ${INSTRUMENT_SOURCES}
    USES core formats links metrology signal)

# ccache notices .incbin, and compiles this file afresh.
add_dependencies(instruments firmware_daq firmware_tester)
set_source_files_properties(firmware_images.cpp PROPERTIES
    OBJECT_DEPENDS "${PROJECT_BINARY_DIR}/firmware/daq.bin;${PROJECT_BINARY_DIR}/firmware/tester.bin"
    COMPILE_OPTIONS -Wa,-I${PROJECT_BINARY_DIR}/firmware)
