set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Qt needs -fPIC, and all files must agree to share the precompiled headers. Without the second option it
# would keep our own functions from being inlined.
add_compile_options(-fPIC -fno-semantic-interposition)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# Bounds checks stay on: a wrong index must stop the station, not become a reading.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -D_GLIBCXX_ASSERTIONS")
# Little time is spent outside the numerics, and -O1 builds much sooner.
set(NUMERIC_OPTIMISATION -O2)

option(CMAKE_UNITY_BUILD "Compile the files of each library as one" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

find_program(CCACHE ccache)
if(CCACHE)
    # In depend mode a miss does not run the preprocessor a second time.
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_DEPEND=1 CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime ${CCACHE})
endif()

set(STRICT_WARNINGS -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wold-style-cast -Wnon-virtual-dtor
    -Woverloaded-virtual -Wno-missing-field-initializers -Werror)

option(FUZZ "Build the libFuzzer targets, with clang" OFF)
if(FUZZ)
    set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -D_GLIBCXX_ASSERTIONS")
    set(NUMERIC_OPTIMISATION -O1)
    set(STRICT_WARNINGS -w)
    add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=address,undefined,fuzzer-no-link;-fno-sanitize-recover=all>")
    add_link_options(-fsanitize=address,undefined)
endif()

option(RACES "Build with ThreadSanitizer" OFF)
if(RACES)
    set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -D_GLIBCXX_ASSERTIONS")
    set(NUMERIC_OPTIMISATION -O1)
    set(STRICT_WARNINGS -w)
    add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=thread>")
    add_link_options(-fsanitize=thread)
endif()
