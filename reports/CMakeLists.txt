file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(reports
    SOURCES ${SOURCES}
    USES core
    PRIVATE Qt6::Charts Qt6::Svg Qt6::Widgets PkgConfig::pugixml)
