# A module is a library that the program loads when it first calls a ModuleFunction (station/core/modules.hpp).
#
#   calstation_module(NAME ...)     takes what calstation_library takes
#
# It gives two targets from the same objects: the static library NAME, which the tests and fuzzers link, and the
# file lib/calstation/calstation-NAME.so. That file holds none of our other libraries. It finds them in the program,
# which exports its symbols, so that no static object exists twice.

set(MODULE_FOLDER lib/calstation)

set(stamp_folder ${PROJECT_BINARY_DIR}/stamp)
file(GLOB_RECURSE stamped_sources CONFIGURE_DEPENDS
    firmware/*.hpp fixtures/*.?pp instruments/*.?pp reports/*.?pp station/*.?pp)
file(CONFIGURE OUTPUT ${stamp_folder}/inputs.cmake CONTENT [[
set(sources "@stamped_sources@")
set(settings "@PROJECT_VERSION@ @CMAKE_CXX_COMPILER_ID@ @CMAKE_CXX_COMPILER_VERSION@ @CMAKE_CXX_FLAGS_RELEASE@")
]] @ONLY)
add_custom_command(
    OUTPUT ${stamp_folder}/program_stamp.c ${stamp_folder}/module_stamp.c
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${stamp_folder} -P ${CMAKE_CURRENT_LIST_DIR}/build_stamp.cmake
    DEPENDS ${stamped_sources} ${stamp_folder}/inputs.cmake ${CMAKE_CURRENT_LIST_DIR}/build_stamp.cmake
    COMMENT "Stamping the build"
    VERBATIM)
add_library(program_stamp OBJECT ${stamp_folder}/program_stamp.c)
add_library(module_stamp OBJECT ${stamp_folder}/module_stamp.c)
set_target_properties(program_stamp module_stamp PROPERTIES UNITY_BUILD OFF)  # else tools/tidy would check them
add_dependencies(module_stamp program_stamp)  # else both could run the command at once

function(calstation_module name)
    cmake_parse_arguments(ARG "WITH_SUBFOLDERS;NUMERIC" "" "USES;LOADS;PUBLIC;PRIVATE;APART" ${ARGN})
    add_library(${name} STATIC)
    target_link_libraries(${name} INTERFACE $<TARGET_OBJECTS:${name}>)  # nothing refers to a ModuleBody
    calstation_target(${name} ${ARGN})
    set_property(GLOBAL APPEND PROPERTY CALSTATION_MODULES ${name})

    add_library(${name}_module SHARED $<TARGET_OBJECTS:${name}> $<TARGET_OBJECTS:module_stamp>)
    target_link_libraries(${name}_module PRIVATE ${ARG_PUBLIC} ${ARG_PRIVATE} fmt::fmt)
    foreach(used ${ARG_USES})
        if(TARGET ${used}_module)
            target_link_libraries(${name}_module PRIVATE ${used}_module)
        endif()
    endforeach()
    # Its own functions are then called directly, as they are in a program.
    target_link_options(${name}_module PRIVATE LINKER:-Bsymbolic-functions)
    set_target_properties(${name}_module PROPERTIES
        PREFIX calstation- OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${MODULE_FOLDER}
        INSTALL_RPATH $ORIGIN BUILD_WITH_INSTALL_RPATH ON)
    install(TARGETS ${name}_module LIBRARY DESTINATION ${MODULE_FOLDER})
endfunction()

# Makes the program hold and export all that a module may use, and has the modules built with it.
function(provide_for_modules program)
    get_property(libraries GLOBAL PROPERTY CALSTATION_LIBRARIES)
    foreach(library ${libraries})
        target_link_libraries(${program} PRIVATE $<TARGET_OBJECTS:${library}> ${library})
    endforeach()
    target_link_libraries(${program} PRIVATE $<TARGET_OBJECTS:program_stamp>)
    # ENABLE_EXPORTS would do the same, but changes the flags of the compiler.
    target_link_options(${program} PRIVATE LINKER:--export-dynamic)

    get_property(modules GLOBAL PROPERTY CALSTATION_MODULES)
    list(TRANSFORM modules APPEND _module)
    add_dependencies(${program} program_stamp ${modules})
endfunction()
