# The program, with one file for each command.
add_executable(calstation)
calstation_target(calstation
    USES core signal metrology formats standards store query polygraph biosignal links base protocols kinds bench mock
         sequencer scripting reports labels quality exporting app web
    LOADS virtual_bench signing http_server console
    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
set_target_properties(calstation PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
provide_for_modules(calstation)
target_link_libraries(calstation PRIVATE simavr_code)

# The program looks for what is shipped in share/calstation beside it.
set(shipped ${PROJECT_BINARY_DIR}/share/calstation)
file(MAKE_DIRECTORY ${shipped})
foreach(folder procedures fixtures)
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${shipped}/${folder} SYMBOLIC)
endforeach()
