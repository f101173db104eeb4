// calstation sync: copies finished runs to the central database, once or until it is stopped.

#include <functional>

#include "station/app/stop_signals.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/clock.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"
#include "station/store/central_summary.hpp"

namespace calstation::cli {

namespace {

void say_sync_counts(const Arguments& arguments, const SyncCounts& counts) {
    if (arguments.wants_json()) {
        say_json({{"sent", counts.sent}, {"already_there", counts.already_there}});
    } else {
        say(fmt::format("Sent {}; {} there already.", counted(counts.sent, "record"), counts.already_there));
    }
}

/// Older records are summarised only after this station's own have been sent.
bool summarise_older_records(CentralDatabase& central, const std::function<bool()>& goes_on) {
    return look_at_summary(central.server()).waiting == 0 || catch_up_summary(central.server(), goes_on);
}

void sync_until_stopped(const Arguments& arguments, double interval) {
    const auto& stop = stop_on_signals();
    WallClock clock;
    SyncProgress progress;
    std::string last_trouble;  // so that a long outage is told once
    while (stop == nullptr) {
        double pause = interval;
        try {
            Store store(existing_store(arguments));
            // Each round connects anew, since the server may have gone away and come back.
            CentralDatabase central(arguments.text("URL"), true);
            const auto counts = central.send_missing(store, progress);
            if (counts.sent > 0) say_sync_counts(arguments, counts);
            const double due = clock.now() + interval;
            if (!summarise_older_records(central, [&] { return stop == nullptr && clock.now() < due; }))
                pause = 0;
            last_trouble.clear();
        } catch (const Error& error) {
            if (error.cause() == Cause::input) throw;
            if (last_trouble != error.what()) tell(fmt::format("calstation: {}; trying again", error.what()));
            last_trouble = error.what();
        }
        const double next_round = clock.now() + pause;
        while (stop == nullptr && clock.now() < next_round) clock.wait(Clock::slice);
    }
}

void sync_once(const Arguments& arguments) {
    Store store(existing_store(arguments));
    CentralDatabase central(arguments.text("URL"), true);
    SyncProgress from_the_start;
    say_sync_counts(arguments, central.send_missing(store, from_the_start));
    if (const auto obstacle = prepare_summary(central.server(), tell); !obstacle.empty())
        tell("calstation: " + obstacle);
}

int sync_to_central(const Arguments& arguments) {
    if (const auto interval = arguments.number("--every", 0.1, 1e6)) {
        sync_until_stopped(arguments, *interval);
    } else {
        sync_once(arguments);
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
