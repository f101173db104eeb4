#include "station/console/console.hpp"

#include "station/app/configuration.hpp"
#include "station/app/places.hpp"
#include "station/cli/command.hpp"
#include "station/core/modules.hpp"

namespace calstation::cli {

namespace {

int open_console(const Arguments& arguments) {
    load_every_module();
    console::run_console({std::filesystem::read_symlink("/proc/self/exe"),
                          std::filesystem::absolute(store_path(arguments.text("--db"))),
                          arguments.text("--config"), configuration_folder() / "console.ini"},
                         arguments.text("--fixture"));
    return status::success;
}

}  // namespace

Command console_command() {
    return {"console",
            "Open the operator's window",
            {{"--fixture", "F", "By default, the one that was last chosen"}},
            open_console};
}

}  // namespace calstation::cli
