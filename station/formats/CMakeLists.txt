file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(formats
    SOURCES ${SOURCES}
    USES core
    PRIVATE ${LIBCSV} tomlplusplus::tomlplusplus)
