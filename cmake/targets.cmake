# Each folder is one library, declared by one call in its own CMakeLists.txt:
#
#   calstation_library(NAME
#       USES ...          our libraries whose headers it may include
#       PUBLIC ...        outside libraries that its headers include
#       PRIVATE ...       outside libraries that only its .cpp files include
#       [WITH_SUBFOLDERS] its subfolders belong to it too
#       [ALWAYS_LINKED]   it has files that only register themselves, which a linker would drop
#       [NUMERIC]         it is worth the longer build of -O2
#       [APART ...])      files that are compiled apart from the rest
#
# A library's files are compiled as one (a unity build), so that headers are read and templates are
# instantiated once. Names in anonymous namespaces must therefore differ within a library.

# Reading these headers takes longer than compiling a small library.
file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
add_library(precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
target_link_libraries(precompiled PRIVATE fmt::fmt)
target_compile_options(precompiled PRIVATE ${STRICT_WARNINGS})
target_precompile_headers(precompiled PRIVATE
    <algorithm> <array> <atomic> <cmath> <complex> <deque> <filesystem> <functional> <map> <memory> <optional>
    <random> <set> <span> <string> <thread> <variant> <vector> <fmt/format.h>)

# tools/check-includes reads this: a line for each library, with its folder, its name and its link line.
set(LINK_LINES ${PROJECT_BINARY_DIR}/link-lines.txt)
file(WRITE ${LINK_LINES} "")

function(note_link_line folder name)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    list(JOIN ARGN " " libraries)
    file(APPEND ${LINK_LINES} "${folder} ${name} ${libraries}\n")
endfunction()

# The part that a library and a program have in common. `name` is a target with no sources yet.
function(calstation_target name)
    cmake_parse_arguments(ARG "WITH_SUBFOLDERS;NUMERIC" "" "USES;PUBLIC;PRIVATE;APART" ${ARGN})
    if(ARG_WITH_SUBFOLDERS)
        file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
    else()
        file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    endif()
    target_sources(${name} PRIVATE ${sources})
    target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
    target_link_libraries(${name} PUBLIC ${ARG_USES} ${ARG_PUBLIC} fmt::fmt PRIVATE ${ARG_PRIVATE})
    note_link_line(${CMAKE_CURRENT_SOURCE_DIR} ${name} ${ARG_USES} ${ARG_PUBLIC} ${ARG_PRIVATE} fmt::fmt)

    target_compile_options(${name} PRIVATE ${STRICT_WARNINGS})
    if(ARG_NUMERIC)
        target_compile_options(${name} PRIVATE ${NUMERIC_OPTIMISATION})
    endif()
    target_precompile_headers(${name} REUSE_FROM precompiled)
    set_source_files_properties(${ARG_APART} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

function(calstation_library name)
    set(arguments ${ARGN})
    if(ALWAYS_LINKED IN_LIST arguments)
        list(REMOVE_ITEM arguments ALWAYS_LINKED)
        add_library(${name} OBJECT)
        target_link_libraries(${name} INTERFACE $<TARGET_OBJECTS:${name}>)
    else()
        add_library(${name} STATIC)
    endif()
    calstation_target(${name} ${arguments})
endfunction()
