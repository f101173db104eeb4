# The tests mirror the tree, and may use all of it.
get_property(modules GLOBAL PROPERTY CALSTATION_MODULES)
set(product core signal metrology formats standards store query polygraph biosignal binding links base protocols kinds bench
    sequencer scripting reports labels quality exporting app web ${modules} common_firmware tester_firmware daq_firmware)
set(outside Boost::headers Boost::unit_test_framework fmt::fmt nlohmann_json::nlohmann_json Qt6::Charts Qt6::Test
    Qt6::Widgets SQLiteCpp SQLite::SQLite3 PkgConfig::libzip PkgConfig::lua edf rapidcheck)
find_library(LIBEDF edf REQUIRED)
find_library(LIBRAPIDCHECK rapidcheck REQUIRED)
note_link_line(${CMAKE_CURRENT_SOURCE_DIR} tests ${product} ${outside})

file(GLOB SUPPORT_SOURCES CONFIGURE_DEPENDS support/*.cpp)
list(FILTER SUPPORT_SOURCES EXCLUDE REGEX "_test\\.cpp$")
add_library(test_support STATIC ${SUPPORT_SOURCES})
target_link_libraries(test_support PUBLIC ${product} ${outside})
target_compile_definitions(test_support PUBLIC
    QT_NO_KEYWORDS PROGRAM="$<TARGET_FILE:calstation>" SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" BUILD_FOLDER="${PROJECT_BINARY_DIR}")
target_compile_options(test_support PUBLIC -O0 -Wall)
target_precompile_headers(test_support PRIVATE
    <filesystem> <random> <thread> <boost/test/unit_test.hpp> <fmt/format.h> <nlohmann/json.hpp>)
add_dependencies(test_support calstation)

file(GLOB_RECURSE TEST_SOURCES RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *_test.cpp)
add_executable(tests main.cpp ${TEST_SOURCES})
target_link_libraries(tests PRIVATE test_support)
target_precompile_headers(tests REUSE_FROM test_support)
# The tests under each folder here are compiled as one. g++ then takes their files for headers, and would warn
# of each fixture that is in an anonymous namespace.
set_target_properties(tests PROPERTIES UNITY_BUILD_MODE GROUP)
target_compile_options(tests PRIVATE -Wno-subobject-linkage)
foreach(source ${TEST_SOURCES})
    string(REGEX MATCH "^[a-z]+" folder ${source})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()

file(GLOB BENCHMARK_SOURCES CONFIGURE_DEPENDS benchmarks/*.cpp)
add_executable(benchmarks EXCLUDE_FROM_ALL ${BENCHMARK_SOURCES})
target_link_libraries(benchmarks PRIVATE test_support)

file(GENERATE OUTPUT cases.cmake CONTENT "set(program \"$<TARGET_FILE:tests>\")\ninclude(\"${CMAKE_CURRENT_SOURCE_DIR}/discover.cmake\")\n")
set_property(DIRECTORY PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/cases.cmake)

# A meter on a simulated USB bus, which the tests of that link start.
set(usb_meter ${CMAKE_CURRENT_SOURCE_DIR}/instruments/links/usb_meter)
pkg_check_modules(umockdev REQUIRED IMPORTED_TARGET umockdev-1.0)
add_executable(usb_meter ${usb_meter}/main.cpp ${usb_meter}/device.cpp)
target_include_directories(usb_meter PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(usb_meter PRIVATE PkgConfig::umockdev)
note_link_line(${usb_meter} usb_meter PkgConfig::umockdev)
set_target_properties(usb_meter PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/mocks)
add_dependencies(tests usb_meter)

# Gives a pty the modem lines that it lacks.
add_library(modem_lines MODULE instruments/links/modem_lines/ioctl.cpp)
set_target_properties(modem_lines PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/mocks)
add_dependencies(tests modem_lines)
