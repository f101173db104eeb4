#include "tests/fuzz/target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        calstation::fuzz::feed({reinterpret_cast<const char*>(data), size});
    } catch (const calstation::Error&) {
        return 0;
    }
    return 0;
}
