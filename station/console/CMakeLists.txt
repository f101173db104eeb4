file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(console
    SOURCES ${SOURCES}
    USES front
    PRIVATE Qt6::Charts Qt6::Widgets)
target_compile_definitions(console PRIVATE QT_NO_KEYWORDS)
