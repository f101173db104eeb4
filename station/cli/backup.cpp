#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {

namespace {

int back_up_store(const Arguments& arguments) {
    Store(existing_store(arguments)).back_up(arguments.text("FILE"));
    if (arguments.wants_json()) return say_json({{"path", arguments.text("FILE")}});
    say("Wrote " + arguments.text("FILE"));
    return status::success;
}

}  // namespace

Command backup_command() {
    return {"backup",
            "Copy the store, even while runs go on",
            {{"FILE", "", "A new file", Option::required}},
            back_up_store};
}

}  // namespace calstation::cli
