add_executable(calstation
    command.cpp main.cpp options.cpp output.cpp terminal.cpp
    check.cpp fit.cpp list.cpp new.cpp play.cpp report.cpp run.cpp runs.cpp score.cpp show.cpp sim_faults.cpp)
calstation_target(calstation)
target_link_libraries(calstation PRIVATE front CLI11::CLI11)
set_target_properties(calstation PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The program looks for what is shipped in share/calstation beside it.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/calstation)
foreach(folder procedures fixtures)
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/calstation/${folder} SYMBOLIC)
endforeach()
