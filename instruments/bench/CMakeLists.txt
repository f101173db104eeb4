# Fixtures, settings, sharing between sockets, the guardian, transcripts, discovery and flashing.
calstation_library(bench
    USES core formats standards links base protocols kinds tester_firmware daq_firmware
    PRIVATE drivers nlohmann_json::nlohmann_json
    APART firmware_images.cpp)

# In depend mode ccache does not see what .incbin reads, and would give an old firmware. It never caches a
# file that is compiled with -save-temps.
add_dependencies(bench firmware_daq firmware_tester)
set_source_files_properties(firmware_images.cpp PROPERTIES
    OBJECT_DEPENDS "${PROJECT_BINARY_DIR}/firmware/daq.bin;${PROJECT_BINARY_DIR}/firmware/tester.bin"
    COMPILE_OPTIONS "-Wa,-I${PROJECT_BINARY_DIR}/firmware;-save-temps=obj")
