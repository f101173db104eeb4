find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)
find_package(CLI11 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(Qt6 6.4 REQUIRED COMPONENTS Widgets Charts Svg Test)
find_package(SQLite3 REQUIRED)
find_package(SQLiteCpp REQUIRED)
find_package(tomlplusplus REQUIRED)

# The C++ build of Lua raises errors as exceptions, so that destructors run.
pkg_check_modules(lua REQUIRED IMPORTED_TARGET lua5.4-c++)
pkg_check_modules(soxr REQUIRED IMPORTED_TARGET soxr)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(pugixml REQUIRED IMPORTED_TARGET pugixml)
find_library(LIBCSV csv REQUIRED)

# The static build of simavr is the faster one: the shared one calls its own functions through the PLT.
pkg_check_modules(simavr REQUIRED simavr)
find_library(LIBSIMAVR NAMES libsimavr.a simavr REQUIRED)
add_library(simavr INTERFACE)
target_include_directories(simavr SYSTEM INTERFACE ${simavr_INCLUDE_DIRS})
target_link_libraries(simavr INTERFACE ${LIBSIMAVR})

pkg_check_modules(alsa REQUIRED IMPORTED_TARGET alsa)
pkg_check_modules(libusb REQUIRED IMPORTED_TARGET libusb-1.0)
# Debian's liblxi uses libtirpc without linking it.
find_library(LIBLXI lxi REQUIRED)
find_library(LIBTIRPC tirpc REQUIRED)
add_library(lxi INTERFACE)
target_link_libraries(lxi INTERFACE ${LIBLXI} "-Wl,--push-state,--no-as-needed,${LIBTIRPC},--pop-state")
