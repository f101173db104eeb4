# One model of a document and its writers. A report is made from the stored record alone.
calstation_library(reports
    USES core signing
    PRIVATE Boost::headers nlohmann_json::nlohmann_json PkgConfig::pugixml Qt6::Charts Qt6::Svg Qt6::Widgets)
target_compile_definitions(reports PRIVATE QT_NO_KEYWORDS)
file(GLOB graphics_sources CONFIGURE_DEPENDS graphics/*.cpp)
target_sources(reports PRIVATE ${graphics_sources})
