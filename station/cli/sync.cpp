// calstation sync: copies finished runs to the central database, once or until it is stopped.

#include "station/app/stop_signals.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/clock.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"

namespace calstation::cli {

namespace {

/// Each round connects anew, since the server may have gone away and come back.
SyncCounts sync_round(const Arguments& arguments, SyncProgress& progress) {
    Store store(existing_store(arguments));
    return CentralDatabase(arguments.text("URL"), true).send_missing(store, progress);
}

void say_sync_counts(const Arguments& arguments, const SyncCounts& counts) {
    if (arguments.wants_json()) {
        say_json({{"sent", counts.sent}, {"already_there", counts.already_there}});
    } else {
        say(fmt::format("Sent {}; {} there already.", counted(counts.sent, "record"), counts.already_there));
    }
}

void sync_until_stopped(const Arguments& arguments, double interval) {
    const auto& stop = stop_on_signals();
    WallClock clock;
    SyncProgress progress;
    std::string last_trouble;  // so that a long outage is told once
    while (stop == nullptr) {
        try {
            const auto counts = sync_round(arguments, progress);
            if (counts.sent > 0) say_sync_counts(arguments, counts);
            last_trouble.clear();
        } catch (const Error& error) {
            if (error.cause() == Cause::input) throw;
            if (last_trouble != error.what()) tell(fmt::format("calstation: {}; trying again", error.what()));
            last_trouble = error.what();
        }
        const double next_round = clock.now() + interval;
        while (stop == nullptr && clock.now() < next_round) clock.wait(Clock::slice);
    }
}

int sync_to_central(const Arguments& arguments) {
    if (const auto interval = arguments.number("--every", 0.1, 1e6)) {
        sync_until_stopped(arguments, *interval);
    } else {
        SyncProgress from_the_start;
        say_sync_counts(arguments, sync_round(arguments, from_the_start));
    }
    return status::success;
}

}  // namespace

Command sync_command() {
    return {"sync",
            "Copy finished runs to a central PostgreSQL database",
            {{"URL", "", "postgresql://user@host/database", Option::required},
             {"--every", "S", "Keep doing so, through any loss of the network"}},
            sync_to_central};
}

}  // namespace calstation::cli
