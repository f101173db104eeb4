#include "station/app/made_up_week.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "station/app/made_up_board.hpp"
#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/utc.hpp"
#include "station/store/run_writer.hpp"

namespace calstation::sim {
namespace {

constexpr std::size_t made_up_stations = 2;
constexpr std::size_t made_up_sockets = 4;
constexpr std::size_t made_up_lots = 10;
constexpr int most_made_up_attempts = 2;

// What is planted. A moment is a share of the week's units, from 0 to 1.
constexpr std::size_t drifting_station = 2;
constexpr std::size_t drifting_socket = 3;
constexpr double drift_begins = 0.25;
constexpr double drift_at_the_end = 0.07;  // V
constexpr std::size_t bad_lot = 4;
constexpr double limit_changes = 0.65;

std::string made_up_station_name(std::size_t station) {
    return fmt::format("line-{}", station);
}

std::string made_up_lot_name(std::size_t lot) {
    return fmt::format("L{}", 4100 + lot);
}

UnitFields made_up_lot(std::size_t lot) {
    return {.part = lot == 2 || lot == 6 ? "CB-200" : "CB-100",
            .revision = "B",
            .lot = made_up_lot_name(lot),
            .work_order = fmt::format("WO-{}", 700 + (lot + 1) / 2)};
}

/// One of a station's meters is due soon, so that the list of what is due has something to show.
std::vector<InstrumentInfo> made_up_instruments(std::size_t station) {
    return {{.role = "meter",
             .driver = "made-up",
             .identity = "Made-up multimeter",
             .certificate = fmt::format("SIM-CERT-{}", station),
             .due = date_in_days(station == 1 ? 12 : 200),
             .serial = fmt::format("SIM-METER-{}", station)}};
}

/// Feeds the boards to the stations in turn, a socketful at a time. A board that did not pass goes in again.
class MadeUpLine {
public:
    MadeUpLine(Store& store, std::size_t units, std::uint32_t seed)
        : store_(store), units_(units), seed_(seed), random_(seed, "line") {}

    MadeUpWeek run() {
        for (std::size_t batch = 0; week_.units < units_; ++batch) run_batch(batch % made_up_stations + 1);
        return week_;
    }

private:
    double moment() const { return static_cast<double>(week_.units) / static_cast<double>(units_); }

    MadeUpBoard next_new_board() {
        const std::size_t lot = week_.units * made_up_lots / units_ + 1;
        ++week_.units;
        return make_up_board(fmt::format("SIM-{:05}", week_.units), made_up_lot(lot), lot == bad_lot,
                             random_);
    }

    /// The first socket always gets a new board, so that time moves on with each batch.
    std::vector<MadeUpBoard> next_boards() {
        std::vector<MadeUpBoard> boards = {next_new_board()};
        for (; boards.size() < made_up_sockets && !to_retest_.empty(); to_retest_.pop_front())
            boards.push_back(to_retest_.front());
        while (boards.size() < made_up_sockets && week_.units < units_) boards.push_back(next_new_board());
        // Or retests would all land in the same socket.
        const auto turn = static_cast<long>(random_.uniform(0, static_cast<double>(boards.size())));
        std::ranges::rotate(boards, boards.begin() + std::min(turn, std::ssize(boards) - 1));
        return boards;
    }

    RunHeader batch_header(std::size_t station, const MadeUpBench& bench) const {
        const double time = end_ - (1 - moment()) * 7 * seconds_in_a_day;
        const auto shift = static_cast<std::size_t>(time / (8 * 3600)) % 3;
        return {.started = stored_time(time),
                .program_version = std::string(program_version()),
                .procedure = {made_up_procedure, bench.has_tighter_limit ? "1.1" : "1.0",
                              "A made-up test of a circuit board. Nothing was measured."},
                .operator_name = fmt::format("operator-{}", shift * made_up_stations + station),
                .station = made_up_station_name(station),
                .fixture = {fmt::format("made-up-nest-{}", station), sha256(""), ""},
                .instruments = made_up_instruments(station),
                .simulated = true,
                .seed = seed_,
                .rule = "simple",
                .batch = new_run_id()};
    }

    void run_batch(std::size_t station) {
        auto boards = next_boards();
        MadeUpBench bench{.has_tighter_limit = moment() >= limit_changes};
        const auto header = batch_header(station, bench);
        if (week_.first_started.empty()) week_.first_started = header.started;
        if (bench.has_tighter_limit && week_.limit_changed.empty()) week_.limit_changed = header.started;
        week_.last_started = header.started;

        const double drift = drift_at_the_end * std::max(0.0, moment() - drift_begins) / (1 - drift_begins);
        for (std::size_t socket = 1; socket <= boards.size(); ++socket) {
            bench.lost_in_contact = station == drifting_station && socket == drifting_socket ? drift : 0;
            test_board(boards[socket - 1], header, socket, bench);
        }
    }

    void test_board(MadeUpBoard& board, const RunHeader& header, std::size_t socket,
                    const MadeUpBench& bench) {
        Record record{.header = header};
        record.header.id = new_run_id();
        record.header.serial = board.serial;
        record.header.unit = board.unit;
        record.header.socket = std::to_string(socket);
        record.header.attempt = board.attempts + 1;
        make_up_test(record, board, bench, random_);
        RunWriter(store_, record, {}, RunWriter::Disk::not_awaited).finish(true);
        ++week_.runs;

        const auto verdict = record.outcome.verdict;
        if (verdict == Verdict::fail) ++board.attempts;
        if (verdict != Verdict::pass && board.attempts < most_made_up_attempts) to_retest_.push_back(board);
    }

    Store& store_;
    std::size_t units_;
    std::uint32_t seed_;
    Random random_;
    double end_ = utc_seconds(utc_now()) - 60;  // so that the last run has finished by now
    std::deque<MadeUpBoard> to_retest_;
    MadeUpWeek week_{.drifting_station = made_up_station_name(drifting_station),
                     .drifting_socket = std::to_string(drifting_socket),
                     .bad_lot = made_up_lot_name(bad_lot)};
};

}  // namespace

MadeUpWeek make_up_week(Store& store, std::size_t units, std::uint32_t seed) {
    if (!store.runs({.limit = 1, .simulated = false}).empty())
        fail(Cause::input,
             "{} has real runs, and nothing can be taken out of a store; name a new file, as in --db week.db",
             store.path().string());
    if (!store.runs({.procedure = made_up_procedure, .limit = 1}).empty())
        fail(Cause::input, "{} has a made-up week already; for another, name a new file with --db",
             store.path().string());
    return MadeUpLine(store, units, seed).run();
}

}  // namespace calstation::sim
