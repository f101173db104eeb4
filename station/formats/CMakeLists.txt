calstation_library(formats
    SOURCES cells.cpp encoding.cpp grid.cpp limit_table.cpp recording_table.cpp text_table.cpp toml_file.cpp
    USES core
    PRIVATE ${LIBCSV} tomlplusplus::tomlplusplus)
