# What every front needs to start a run.
file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(front
    SOURCES ${SOURCES}
    USES reports scripting virtual_bench)
