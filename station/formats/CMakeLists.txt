# Users' files: tables, workbooks, WFDB, EDF, TDMS, sound, TOML and DCCs.
calstation_library(formats NUMERIC WITH_SUBFOLDERS
    USES core signal metrology
    PRIVATE Boost::headers nlohmann_json::nlohmann_json PkgConfig::expat PkgConfig::libzip PkgConfig::xlsxwriter
        tomlplusplus::tomlplusplus
    APART toml_value.cpp table/makers/opensignals.cpp)
# As one file it would keep the other core waiting.
set_target_properties(formats PROPERTIES UNITY_BUILD_BATCH_SIZE 22)
