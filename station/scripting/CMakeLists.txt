file(GLOB SCRIPTING_SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(scripting
    SOURCES ${SCRIPTING_SOURCES}
    USES sequencer
    PRIVATE PkgConfig::lua)
