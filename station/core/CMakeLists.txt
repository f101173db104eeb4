file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
calstation_library(core
    SOURCES ${SOURCES}
    USES fmt::fmt nlohmann_json::nlohmann_json
    PRIVATE OpenSSL::Crypto Boost::headers)
set_source_files_properties(identifiers.cpp PROPERTIES COMPILE_DEFINITIONS CALSTATION_VERSION="${PROJECT_VERSION}")
