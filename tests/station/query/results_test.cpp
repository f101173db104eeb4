// Every question, against plain loops over the facts from which the records were made.

#include <cmath>
#include <map>
#include <random>
#include <set>

#include "tests/station/query/query_runs.hpp"

namespace calstation::test::querying {
namespace {

/// How a made-up run ends.
enum class Ending { pass, out_of_limits, timeout, error, failed_then_aborted, debugging };

/// What is true of one run.
struct Fact {
    std::string id, started, serial, part, lot, station;
    bool simulated = false;
    Ending ending = Ending::pass;
    double frequency = 0;
    double limit = 0;
    double seconds = 0;
    int attempt = 0;
    bool is_latest = false;
    bool passed_last = false;

    bool has_judged() const { return ending != Ending::error && ending != Ending::debugging; }
};

constexpr double nominal_frequency = 10e6;

Record record_of_fact(const Fact& fact, double hours) {
    const bool is_out = fact.ending == Ending::out_of_limits || fact.ending == Ending::failed_then_aborted;
    auto record =
        run_with("board", fact.serial, hours,
                 {step_with("clock", {judged_as("f", fact.frequency, {0, fact.limit})}, fact.seconds),
                  step_with("rail", {judged_as("v", is_out ? 9.0 : 3.0, {2, 4})}, 0.5)});
    record.header.id = fact.id;
    record.header.unit = {.part = fact.part, .lot = fact.lot};
    record.header.station = fact.station;
    record.header.simulated = fact.simulated;
    auto& last = record.steps.back();
    if (fact.ending == Ending::timeout)
        record.outcome.verdict = last.verdict = last.attempts[0].verdict = Verdict::fail;
    if (fact.ending == Ending::error) record.outcome.verdict = Verdict::error;
    if (fact.ending == Ending::failed_then_aborted || fact.ending == Ending::debugging)
        record.outcome.verdict = Verdict::aborted;
    if (fact.ending == Ending::debugging) record.header.debugging = "--only clock";
    return record;
}

void number_facts(std::vector<Fact>& facts) {
    std::map<std::string, std::vector<Fact*>> units;
    for (auto& fact : facts) {
        const auto unit =
            fmt::format("{} {} {}", fact.simulated, fact.part, fact.serial.empty() ? fact.id : fact.serial);
        if (fact.has_judged()) units[unit].push_back(&fact);
    }
    for (const auto& [unit, attempts] : units) {
        for (int number = 0; auto* fact : attempts) fact->attempt = ++number;
        attempts.back()->is_latest = true;
        attempts.front()->passed_last = attempts.back()->ending == Ending::pass;
    }
}

/// Two stations that retest each other's units, from 1 January into February.
struct TwoStations : Sandbox {
    TwoStations() {
        std::mt19937 random(7);
        for (int i = 0; i < 160; ++i) {
            const auto ending = random() % 12;
            Fact fact{.id = new_run_id(),
                      .serial = random() % 10 == 0 ? "" : fmt::format("U{}", random() % 40),
                      .part = random() % 4 == 0 ? "P2" : "P1",
                      .lot = fmt::format("L{}", random() % 3),
                      .station = random() % 2 == 0 ? "east" : "west",
                      .simulated = random() % 8 == 0,
                      .ending = ending < 6 ? static_cast<Ending>(ending) : Ending::pass,
                      .frequency = nominal_frequency + 1e-6 * static_cast<double>(random() % 2001) - 1e-3,
                      .limit = i < 100 ? 11e6 : 12e6,
                      .seconds = 1.0 + static_cast<double>(random() % 8)};
            const auto record = record_of_fact(fact, 5.25 * i);
            fact.started = record.header.started;
            keep(fact.station == "east" ? east : west, record);
            facts.push_back(fact);
        }
        number_facts(facts);
    }

    /// Both stations in one store. The second arrives in small batches, after runs that began later.
    std::string merged() {
        Store both(path("both.db"));
        for (auto* station : {&east, &west}) {
            std::vector<ChainEntry> entries;
            for (std::size_t i = 0, count = station->digests().size(); i < count; ++i) {
                entries.push_back(station->export_entry(i));
                if (i % 3 == 0 || i + 1 == count) both.import_entries(std::exchange(entries, {}));
            }
        }
        return path("both.db");
    }

    std::vector<Fact> chosen(const RunFilter& filter, std::optional<Attempts> attempts = {}) const {
        auto found = facts;
        std::erase_if(found, [&](const Fact& fact) {
            const auto differs = [](const std::string& wanted, const std::string& own) {
                return !wanted.empty() && wanted != own;
            };
            return differs(filter.station, fact.station) || differs(filter.unit.lot, fact.lot) ||
                   differs(filter.serial, fact.serial) || fact.simulated != filter.simulated ||
                   fact.started < filter.since || fact.started >= filter.until + "~" ||
                   (attempts && fact.attempt == 0) || (attempts == Attempts::first && fact.attempt != 1) ||
                   (attempts == Attempts::last && !fact.is_latest);
        });
        return found;
    }

    void check_lists(Results& results, RunFilter filter) const {
        Words expected, listed, streamed;
        for (const auto& fact : chosen(filter))
            expected.push_back(fmt::format("{} {}", fact.id, fact.attempt));
        filter.limit = 17;
        for (auto page = results.runs(filter); !page.empty();
             page = results.runs(filter, {.before = page.back().id})) {
            for (const auto& run : page)
                listed.insert(listed.begin(), fmt::format("{} {}", run.id, run.attempt));
        }
        BOOST_TEST(listed == expected, boost::test_tools::per_element());
        results.for_each_run(filter, Attempts::all, {.name = "v"}, [&](const RunRow& run, const auto& rows) {
            if (rows.size() == 1 && rows[0].step == "rail")
                streamed.push_back(fmt::format("{} {}", run.id, run.attempt));
        });
        BOOST_TEST(streamed == expected, boost::test_tools::per_element());
    }

    static std::string key_of_fact(const Fact& fact, RunField field) {
        if (field == RunField::lot) return fact.lot;
        if (field == RunField::hour) return fact.started.substr(0, 13);
        if (field == RunField::month) return fact.started.substr(0, 7);
        auto day = fact.started.substr(0, 10);
        if (field == RunField::day) return day;
        for (const auto* monday : {"2030-02-04", "2030-01-28", "2030-01-21", "2030-01-14", "2030-01-07"}) {
            if (day >= monday) return monday;
        }
        return "2029-12-31";
    }

    void check_yields(Results& results, const RunFilter& filter, RunField field) const {
        std::map<Words, YieldCounts> expected;
        for (const auto& fact : chosen(filter)) {
            if (fact.ending == Ending::debugging) continue;
            auto& counts = expected[{fact.station, key_of_fact(fact, field)}];
            if (counts.runs++ == 0) counts.first_started = fact.started;
            counts.last_started = fact.started;
            counts.not_judged += fact.ending == Ending::error ? 1 : 0;
            counts.units += fact.attempt == 1 ? 1 : 0;
            counts.passed_first += fact.attempt == 1 && fact.ending == Ending::pass ? 1 : 0;
            counts.passed_last += fact.passed_last ? 1 : 0;
            counts.seconds += 2;
        }
        const auto shown = [](const Words& keys, const YieldCounts& each) {
            return fmt::format("{} {} {} {} {} {} {} {} {}\n", fmt::join(keys, " "), each.runs,
                               each.not_judged, each.units, each.passed_first, each.passed_last,
                               each.first_started, each.last_started, each.seconds);
        };
        std::string wanted, given;
        for (const auto& [keys, counts] : expected) wanted += shown(keys, counts);
        for (const auto& counts : results.yields(filter, {RunField::station, field}))
            given += shown(counts.keys, counts);
        BOOST_TEST(given == wanted);
    }

    void check_failures(Results& results, const RunFilter& filter, Attempts attempts) const {
        std::map<Words, std::size_t> expected, given;
        for (const auto& fact : chosen(filter, attempts)) {
            if (fact.ending != Ending::pass)
                ++expected[{fact.lot, "rail", fact.ending == Ending::timeout ? "" : "v"}];
        }
        const auto failures = results.failures(filter, attempts, {RunField::lot});
        for (const auto& each : failures) given[{each.keys.at(0), each.step, each.name}] = each.runs;
        BOOST_TEST((given == expected));
        BOOST_TEST(std::ranges::is_sorted(failures, std::greater(), &FailureCount::runs));
    }

    void check_step_times(Results& results, const RunFilter& filter) const {
        const auto judged = chosen(filter, Attempts::all);
        double sum = 0, longest = 0;
        for (const auto& fact : judged) {
            sum += fact.seconds;
            longest = std::max(longest, fact.seconds);
        }
        const auto times = results.step_times(filter);
        BOOST_TEST_REQUIRE(times.size() == 2U);
        BOOST_TEST(
            (times[0].step == "clock" && times[0].runs == judged.size() && times[0].longest == longest));
        BOOST_TEST(near(times[0].mean, sum / static_cast<double>(judged.size()), 1e-12));
    }

    /// `offsets` are from the nominal frequency, so that plain sums lose nothing.
    static void check_figures(const ValueSummary& summary, const std::vector<double>& offsets) {
        const auto count = static_cast<double>(offsets.size());
        double mean = 0, squares = 0, ranges = 0;
        for (const double offset : offsets) mean += offset / count;
        for (const double offset : offsets) squares += (offset - mean) * (offset - mean);
        for (std::size_t i = 1; i < offsets.size(); ++i) ranges += std::abs(offsets[i] - offsets[i - 1]);
        BOOST_TEST(summary.count == offsets.size());
        BOOST_TEST(near(summary.mean - nominal_frequency, mean, 2e-8));
        BOOST_TEST(near(summary.deviation, count > 1 ? std::sqrt(squares / (count - 1)) : 0, 2e-8));
        BOOST_TEST(near(summary.mean_moving_range, count > 1 ? ranges / (count - 1) : 0, 1e-12));
        BOOST_TEST(summary.least - nominal_frequency == std::ranges::min(offsets));
        BOOST_TEST(summary.greatest - nominal_frequency == std::ranges::max(offsets));
    }

    void check_numbers(Results& results, RunFilter filter, Attempts attempts) const {
        std::map<std::pair<std::string, double>, std::vector<double>> populations;
        for (const auto& fact : chosen(filter, attempts))
            populations[{fact.part, fact.limit}].push_back(fact.frequency - nominal_frequency);
        const auto summaries =
            results.summaries(filter, attempts, {.name = "f"}, {}, Results::MovingRange::with);
        BOOST_TEST(summaries.size() == populations.size());
        BOOST_TEST(std::ranges::is_sorted(summaries, {}, &ValueSummary::last_started));
        filter.limit = 5;
        for (const auto& summary : summaries) {
            const auto& population = summary.population;
            const auto& offsets = populations.at({population.part, population.max.value()});
            check_figures(summary, offsets);
            // The edges lie between the steps in which the values come.
            const double low = -5.005e-4, width = 2.5e-4;
            std::vector<std::size_t> bins(6);
            for (const double offset : offsets)
                ++bins.at(
                    static_cast<std::size_t>(std::clamp(std::floor((offset - low) / width) + 1, 0.0, 5.0)));
            BOOST_TEST(results.histogram(filter, attempts, population, nominal_frequency + low, width, 4) ==
                       bins);
            std::vector<double> latest;
            for (const auto& each : results.values(filter, attempts, population))
                latest.push_back(each.value - nominal_frequency);
            BOOST_TEST(latest ==
                       std::vector(offsets.end() - std::min<long>(5, std::ssize(offsets)), offsets.end()));
        }
    }

    void check_search(Results& results) const {
        const auto count = [&](const auto& matches) {
            return static_cast<std::size_t>(std::ranges::count_if(facts, matches));
        };
        BOOST_TEST(results.runs({}, {"U1"}).size() ==
                   count([](const Fact& fact) { return fact.serial.starts_with("U1"); }));
        BOOST_TEST(results.runs({}, {"L2"}).size() ==
                   count([](const Fact& fact) { return fact.lot == "L2"; }));
        BOOST_TEST(results.runs({}, {"U%"}).empty());
        BOOST_TEST(results.runs({}, {facts[3].id.substr(0, 13)}).at(0).id == facts[3].id);
        BOOST_TEST(results.load(facts[3].id.substr(0, 13)).header.started == facts[3].started);
        BOOST_TEST(results.load("last").header.id == facts.back().id);
        BOOST_TEST(refuses([&] { results.load("nothing"); }, "there is no run 'nothing'"));
        BOOST_TEST(results.yields({.serial = "nobody"}).at(0).runs == 0U);
        BOOST_TEST(results.left_out() == 0U);
    }

    void check_every_question(const std::string& address) const {
        Results results(address);
        check_search(results);
        for (const auto& filter : std::vector<RunFilter>{
                 {.simulated = false},
                 {.simulated = true},
                 {.since = "2030-01-09", .until = "2030-01-27", .simulated = false, .station = "west"},
                 {.since = "2030-01-03T04:30",
                 .until = "2030-01-31T1",
                 .simulated = false,
                 .unit = {.lot = "L1"}}}) {
            check_lists(results, filter);
            check_step_times(results, filter);
            for (const auto field :
                 {RunField::lot, RunField::hour, RunField::day, RunField::week, RunField::month})
                check_yields(results, filter, field);
            for (const auto attempts : {Attempts::first, Attempts::last, Attempts::all}) {
                check_failures(results, filter, attempts);
                check_numbers(results, filter, attempts);
            }
        }
    }

    Store east{path("east.db")};
    Store west{path("west.db")};
    std::vector<Fact> facts;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(questions, TwoStations)

BOOST_AUTO_TEST_CASE(a_store_answers_as_plain_loops_do) {
    const auto both = merged();
    check_every_question(both);
    const auto since = facts.at(facts.size() / 2).started;
    BOOST_TEST(Store(both).runs({.since = since, .simulated = false}).size() ==
               chosen({.since = since, .simulated = false}).size());
}

BOOST_AUTO_TEST_CASE(the_central_database_answers_as_plain_loops_do) {
    const PostgresServer server;
    send_to(server, east);
    send_to(server, west);
    check_every_question(server.url());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test::querying
