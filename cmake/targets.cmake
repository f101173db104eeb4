# Reading these headers is more than half of the time that a typical file takes to compile.
file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
add_library(precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
target_link_libraries(precompiled PRIVATE fmt::fmt)
target_compile_options(precompiled PRIVATE ${STRICT_WARNINGS})
target_precompile_headers(precompiled PRIVATE
    <algorithm> <array> <atomic> <cmath> <complex> <deque> <filesystem> <functional> <map> <memory> <optional>
    <random> <set> <span> <string> <thread> <variant> <vector> <fmt/format.h> <nlohmann/json.hpp>)

function(calstation_target name)
    target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
    target_compile_options(${name} PRIVATE ${STRICT_WARNINGS})
    target_precompile_headers(${name} REUSE_FROM precompiled)
endfunction()

# calstation_library(NAME SOURCES ... USES ... PRIVATE ...)
# USES names our libraries that this one may include; PRIVATE names outside ones.
function(calstation_library name)
    cmake_parse_arguments(ARG "" "" "SOURCES;USES;PRIVATE" ${ARGN})
    add_library(${name} STATIC ${ARG_SOURCES})
    calstation_target(${name})
    target_link_libraries(${name} PUBLIC ${ARG_USES} PRIVATE ${ARG_PRIVATE})
endfunction()
