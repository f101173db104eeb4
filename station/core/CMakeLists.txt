calstation_library(core
    SOURCES clock.cpp error.cpp files.cpp identifiers.cpp judge.cpp prompt.cpp record.cpp record_json.cpp
            rounding.cpp text.cpp uncertainty_json.cpp units.cpp verdict.cpp
    USES fmt::fmt nlohmann_json::nlohmann_json
    PRIVATE OpenSSL::Crypto Boost::headers)
set_source_files_properties(identifiers.cpp PROPERTIES COMPILE_DEFINITIONS CALSTATION_VERSION="${PROJECT_VERSION}")
