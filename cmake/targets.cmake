# Each folder is one library, declared by one call in its own CMakeLists.txt:
#
#   calstation_library(NAME
#       USES ...          our libraries whose headers it may include
#       LOADS ...         modules whose ModuleFunctions it calls; it is not linked to them (see modules.cmake)
#       PUBLIC ...        outside libraries that its headers include
#       PRIVATE ...       outside libraries that only its .cpp files include
#       [WITH_SUBFOLDERS] its subfolders belong to it too, unless they have a CMakeLists.txt
#       [ALWAYS_LINKED]   it has files that only register themselves, which a linker would drop
#       [NUMERIC]         it is worth the longer build of -O2
#       [APART ...])      files that are compiled apart from the rest
#
# A library's files are compiled as one (a unity build), so that headers are read and templates are
# instantiated once. Names in anonymous namespaces must therefore differ within a library.

# Reading these headers takes longer than compiling a small library. There is one copy for each level of
# optimisation, since g++ 12 crashes on a precompiled header that was made with a lower one.
file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
foreach(name precompiled precompiled_numeric)
    add_library(${name} OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
    target_link_libraries(${name} PRIVATE fmt::fmt)
    target_compile_options(${name} PRIVATE ${STRICT_WARNINGS})
    target_precompile_headers(${name} PRIVATE
        <algorithm> <array> <atomic> <cmath> <complex> <deque> <filesystem> <functional> <map> <memory>
        <optional> <random> <set> <span> <string> <thread> <variant> <vector> <fmt/format.h>)
endforeach()
target_compile_options(precompiled_numeric PRIVATE ${NUMERIC_OPTIMISATION})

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
    cmake_parse_arguments(ARG "WITH_SUBFOLDERS;NUMERIC" "" "USES;LOADS;PUBLIC;PRIVATE;APART" ${ARGN})
    if(ARG_WITH_SUBFOLDERS)
        file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
        file(GLOB_RECURSE lists RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CMakeLists.txt)
        list(REMOVE_ITEM lists CMakeLists.txt)
        foreach(list ${lists})
            cmake_path(GET list PARENT_PATH folder)
            file(GLOB_RECURSE sources_of_other ${folder}/*.cpp)
            list(REMOVE_ITEM sources ${sources_of_other})
        endforeach()
    else()
        file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    endif()
    target_sources(${name} PRIVATE ${sources})
    target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
    target_link_libraries(${name} PUBLIC ${ARG_USES} ${ARG_PUBLIC} fmt::fmt PRIVATE ${ARG_PRIVATE})
    note_link_line(${CMAKE_CURRENT_SOURCE_DIR} ${name} ${ARG_USES} ${ARG_LOADS} ${ARG_PUBLIC} ${ARG_PRIVATE} fmt::fmt)

    target_compile_options(${name} PRIVATE ${STRICT_WARNINGS})
    if(ARG_NUMERIC)
        target_compile_options(${name} PRIVATE ${NUMERIC_OPTIMISATION})
        target_precompile_headers(${name} REUSE_FROM precompiled_numeric)
    else()
        target_precompile_headers(${name} REUSE_FROM precompiled)
    endif()
    set_source_files_properties(${ARG_APART} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

function(calstation_library name)
    set(arguments ${ARGN})
    add_library(${name} STATIC)
    if(ALWAYS_LINKED IN_LIST arguments)
        list(REMOVE_ITEM arguments ALWAYS_LINKED)
        target_link_libraries(${name} INTERFACE $<TARGET_OBJECTS:${name}>)
    endif()
    calstation_target(${name} ${arguments})
    set_property(GLOBAL APPEND PROPERTY CALSTATION_LIBRARIES ${name})
endfunction()
