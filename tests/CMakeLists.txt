file(GLOB SUPPORT_SOURCES CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${SUPPORT_SOURCES})
target_link_libraries(test_support PUBLIC front Boost::unit_test_framework SQLiteCpp SQLite::SQLite3)
target_compile_definitions(test_support PUBLIC
    PROGRAM="$<TARGET_FILE:calstation>" SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" BUILD_FOLDER="${PROJECT_BINARY_DIR}")
target_compile_options(test_support PUBLIC -O0 -Wall)
target_precompile_headers(test_support PRIVATE
    <filesystem> <random> <thread> <boost/test/unit_test.hpp> <fmt/format.h> <nlohmann/json.hpp>)
add_dependencies(test_support calstation)

file(GLOB TEST_SOURCES CONFIGURE_DEPENDS */*_test.cpp)
add_executable(tests main.cpp ${TEST_SOURCES})
find_library(LIBEDF edf REQUIRED)
find_library(LIBRAPIDCHECK rapidcheck REQUIRED)
target_link_libraries(tests PRIVATE test_support console Qt6::Test Qt6::Widgets ${LIBEDF} ${LIBRAPIDCHECK})
target_precompile_headers(tests REUSE_FROM test_support)

file(GLOB BENCH_SOURCES CONFIGURE_DEPENDS bench/*.cpp)
add_executable(benchmarks EXCLUDE_FROM_ALL ${BENCH_SOURCES})
target_link_libraries(benchmarks PRIVATE test_support console Qt6::Charts Qt6::Test)

file(GENERATE OUTPUT cases.cmake CONTENT "set(program \"$<TARGET_FILE:tests>\")\ninclude(\"${CMAKE_CURRENT_SOURCE_DIR}/discover.cmake\")\n")
set_property(DIRECTORY PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/cases.cmake)

pkg_check_modules(umockdev REQUIRED IMPORTED_TARGET umockdev-1.0)
add_executable(usb_meter usb_meter/main.cpp usb_meter/device.cpp)
target_include_directories(usb_meter PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(usb_meter PRIVATE PkgConfig::umockdev)
set_target_properties(usb_meter PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/mocks)
add_dependencies(tests usb_meter)
