file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(sequencer
    SOURCES ${SOURCES}
    USES instruments store)
