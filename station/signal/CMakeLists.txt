file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(signal
    SOURCES ${SOURCES}
    USES core
    PRIVATE Eigen3::Eigen Boost::headers PkgConfig::soxr)
