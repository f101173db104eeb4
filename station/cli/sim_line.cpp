// calstation sim line: fills a store with a made-up week of production.

#include "reports/document.hpp"
#include "station/app/made_up_board.hpp"
#include "station/app/made_up_week.hpp"
#include "station/app/places.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"

namespace calstation::cli {
namespace {

Json made_up_week_json(const sim::MadeUpWeek& week, const std::string& store) {
    return {
        {"simulated", true},
        {"store", store},
        {"units", week.units},
        {"runs", week.runs},
        {"since", week.first_started},
        {"until", week.last_started},
        {"planted",
         {{"drifting_socket",
           {{"station", week.drifting_station},
            {"socket", week.drifting_socket},
            {"measurement", sim::drifting_measurement}}},
          {"bad_lot", {{"lot", week.bad_lot}, {"measurement", sim::bad_lot_measurement}}},
          {"changed_limit", {{"time", week.limit_changed}, {"measurement", sim::tightened_measurement}}}}}};
}

int simulate_line(const Arguments& arguments) {
    const auto units = arguments.whole("--units", 100, 99999).value_or(3000);
    const auto seed = arguments.whole("--seed", 0, 0xFFFFFFFF).value_or(1);
    Store store(store_path(arguments.text("--db")));
    const auto week =
        sim::make_up_week(store, static_cast<std::size_t>(units), static_cast<std::uint32_t>(seed));
    if (arguments.wants_json()) return say_json(made_up_week_json(week, store.path().string()));

    say(fmt::format("SIMULATED. Made up {} runs of {} boards, over the last seven days, in {}", week.runs,
                    week.units, store.path().string()));
    say();
    say("Three things are planted in them:");
    say(fmt::format("  Socket {} of {} reads '{}' lower each day.", week.drifting_socket,
                    week.drifting_station, sim::drifting_measurement));
    say(fmt::format("  Lot {} often fails '{}'.", week.bad_lot, sim::bad_lot_measurement));
    say(fmt::format("  The upper limit of '{}' was lowered at {}.", sim::tightened_measurement,
                    report::readable_time(week.limit_changed)));
    say();
    say(fmt::format("Find them with 'calstation serve' or 'calstation stats'{}.",
                    arguments.has("--db") ? ", and the same --db" : ""));
    return status::success;
}

}  // namespace

Command sim_line_command() {
    return {"sim line",
            "Fill a store with a made-up week of production, marked SIMULATED",
            {{"--units", "N", "So many boards (default 3000)"},
             {"--seed", "N", "Draws their values (default 1)"}},
            simulate_line};
}

}  // namespace calstation::cli
