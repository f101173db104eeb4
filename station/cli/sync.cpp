#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/clock.hpp"
#include "station/core/text.hpp"
#include "station/app/stop_signals.hpp"
#include "station/store/central.hpp"

namespace calstation::cli {

namespace {

int once(const Arguments& arguments, bool quietly) {
    Store store(existing_store(arguments));
    const auto [sent, already_there] = Central(arguments.text("URL"), true).take_from(store);
    if (quietly && sent == 0) return status::success;
    if (arguments.wants_json()) return say_json({{"sent", sent}, {"already_there", already_there}});
    say(fmt::format("Sent {}; {} there already.", counted(sent, "record"), already_there));
    return status::success;
}

int sync(const Arguments& arguments) {
    const auto interval = arguments.number("--every", 0.1, 1e6);
    if (!interval) return once(arguments, false);
    const auto& stop = stop_on_signals();
    WallClock clock;
    for (std::string trouble; stop == nullptr;) {
        try {
            once(arguments, true);
            trouble.clear();
        } catch (const Error& error) {
            if (error.cause() == Cause::input) throw;
            if (std::exchange(trouble, error.what()) != error.what())
                tell("calstation: " + trouble + "; trying again");
        }
        for (const double due = clock.now() + *interval; stop == nullptr && clock.now() < due;)
            clock.wait(Clock::slice);
    }
    return status::success;
}

}  // namespace

Command sync_command() {
    return {"sync",
            "Copy finished runs to a central PostgreSQL database",
            {{"URL", "", "postgresql://user@host/database", Option::required},
             {"--every", "S", "Keep doing so, through any loss of the network"}},
            sync};
}

}  // namespace calstation::cli
