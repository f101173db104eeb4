file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(metrology
    SOURCES ${SOURCES}
    USES core signal
    PRIVATE Boost::headers Eigen3::Eigen)
