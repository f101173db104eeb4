file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(formats
    SOURCES ${SOURCES}
    USES core signal
    PRIVATE ${LIBCSV} PkgConfig::sndfile tomlplusplus::tomlplusplus)
