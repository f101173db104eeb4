#include <dlfcn.h>

#include "reports/charts.hpp"

namespace calstation::report {
namespace {

/// Qt takes the first thread that uses it for its main one, so none of it is called here. It has fontconfig
/// read its files by this same call, which does nothing the second time. It is looked up, since whether Qt
/// uses fontconfig is a matter of how Qt was built.
void read_font_configuration() {
    using Initialise = int (*)();
    if (const auto initialise = reinterpret_cast<Initialise>(dlsym(RTLD_DEFAULT, "FcInit"))) initialise();
}

const ModuleBody preload_fonts_body(preload_fonts, read_font_configuration);

}  // namespace
}  // namespace calstation::report
