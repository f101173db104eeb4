file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
add_executable(calstation ${SOURCES})
calstation_target(calstation)
target_link_libraries(calstation PRIVATE console front CLI11::CLI11)
set_target_properties(calstation PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The program looks for what is shipped in share/calstation beside it.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/calstation)
foreach(folder procedures fixtures)
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/calstation/${folder} SYMBOLIC)
endforeach()
