find_program(AVR_CXX avr-g++ REQUIRED)
find_program(AVR_OBJCOPY avr-objcopy REQUIRED)

file(GLOB FIRMWARE_HEADERS CONFIGURE_DEPENDS */*.hpp)
set(AVR_FLAGS -mmcu=atmega2560 -DF_CPU=16000000UL -std=c++14 -O2 -flto -mrelax -fno-exceptions -fno-rtti
    -fno-threadsafe-statics -Wall -Wextra -Wshadow -Werror -I${PROJECT_SOURCE_DIR})

# Leaves NAME.elf, NAME.hex (to flash) and NAME.bin (for the virtual bench) in build/firmware.
function(firmware_image name)
    add_custom_command(
        OUTPUT ${name}.elf ${name}.hex ${name}.bin
        COMMAND ${AVR_CXX} ${AVR_FLAGS} ${ARGN} -o ${CMAKE_CURRENT_BINARY_DIR}/${name}.elf
        COMMAND ${AVR_OBJCOPY} -j .text -j .data -O ihex ${CMAKE_CURRENT_BINARY_DIR}/${name}.elf
                ${CMAKE_CURRENT_BINARY_DIR}/${name}.hex
        COMMAND ${AVR_OBJCOPY} -j .text -j .data -O binary ${CMAKE_CURRENT_BINARY_DIR}/${name}.elf
                ${CMAKE_CURRENT_BINARY_DIR}/${name}.bin
        WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
        DEPENDS ${ARGN} ${FIRMWARE_HEADERS}
        COMMENT "Building the ${name} firmware"
        VERBATIM)
    add_custom_target(firmware_${name} ALL DEPENDS ${name}.bin)
endfunction()

firmware_image(tester common/board.cpp common/host_port.cpp tester/axis.cpp tester/drive.cpp
    tester/drive_bus.cpp tester/ladder.cpp tester/main.cpp tester/path.cpp tester/playback.cpp tester/player.cpp
    tester/start_up.cpp tester/state.cpp tester/ticks.cpp)
firmware_image(daq common/board.cpp common/host_port.cpp daq/main.cpp daq/outputs.cpp daq/sampler.cpp)

# To the host, each folder is a library of headers: the framing, and each board's protocol.
function(firmware_headers folder)
    add_library(${folder}_firmware INTERFACE)
    note_link_line(${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${folder}_firmware avr-libc ${ARGN})
endfunction()

firmware_headers(common)
firmware_headers(tester common_firmware)
firmware_headers(daq common_firmware)
