// The pages and the export on a year of ten stations: a million runs in PostgreSQL, and a tenth in SQLite.
//
//     ./run bench line [--runs N] [--keep FOLDER]
//
// With --keep, a second time uses the same databases, and goes on with a filling that was cut off.

#include <fmt/format.h>

#include <filesystem>

#include "station/core/identifiers.hpp"
#include "station/core/utc.hpp"
#include "station/quality/page_links.hpp"
#include "station/query/results.hpp"
#include "station/store/central.hpp"
#include "tests/benchmarks/benchmarks.hpp"
#include "tests/benchmarks/made_up_year.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/web_reader.hpp"

namespace calstation::test {
namespace {

constexpr std::int64_t runs_in_a_batch = 2000;

/// When the year ends: now, unless the folder has been filled before.
double end_of_kept_year(const std::filesystem::path& folder, std::int64_t runs) {
    const auto note = folder / "year.json";
    if (!std::filesystem::exists(note)) write_file(note, json{{"runs", runs}, {"end", utc_now()}}.dump());
    const auto kept = json::parse(read_file(note));
    if (kept.at("runs") != runs)
        throw std::runtime_error(
            fmt::format("{} was filled with --runs {}", folder.string(), kept["runs"].dump()));
    const auto end = kept.at("end").get<std::string>();
    if (end.substr(0, 10) != utc_now().substr(0, 10))
        fmt::print("  These runs end at {}, so the first page has none of today.\n", end);
    return utc_seconds(end);
}

/// Through `links` and its triggers, as a station would, but many in one statement.
void fill_central(const std::string& url, MadeUpYear year, std::int64_t runs) {
    constexpr const char* insert_links = R"(
        INSERT INTO calstation.links (digest, previous, hash, id, run, is_note, rows, bulk)
        SELECT cells[1], cells[2], cells[3], cells[4], cells[5]::bigint, false, cells[6], '\x80'
        FROM (SELECT string_to_array(string_to_table($1, chr(10)), chr(9)) AS cells OFFSET 0) AS lines)";
    CentralDatabase central(url, true);
    auto& server = central.server();
    const std::int64_t held =
        std::stoll(server.query(R"(SELECT count(*)::text FROM calstation.links)").at(0).at(0));
    if (held == runs) return;
    for (auto index = std::max<std::int64_t>(0, held - MadeUpYear::stations); index < held; ++index) {
        const auto id = MadeUpYear::id_of(index);
        year.follow(index,
                    server.query(R"(SELECT digest FROM calstation.links WHERE id = $1)", {{id}}).at(0).at(0));
    }
    server.script(R"(SET default_toast_compression = lz4; SET synchronous_commit = off)");
    const double seconds = timed([&] {
        for (auto first = held; first < runs; first += runs_in_a_batch) {
            std::string lines;
            for (auto index = first; index < std::min(runs, first + runs_in_a_batch); ++index) {
                const auto entry = year.entry(index);
                lines += fmt::format("{}\t{}\t{}\t{}\t{}\t{}\n", entry.digest, entry.previous_digest,
                                     entry.rows_hash, entry.run_id, entry.run_number, entry.rows_json);
            }
            lines.pop_back();
            server.query(insert_links, {{lines}});
        }
        server.script("VACUUM ANALYZE");  // as the server would have done by itself in the course of the year
    });
    fmt::print("  {} runs sent to PostgreSQL and summarised in {:.0f} s\n", runs - held, seconds);
}

/// As the local copy of a central database is.
void fill_store(const std::filesystem::path& path, MadeUpYear year, std::int64_t runs) {
    Store store(path);
    const auto digests = store.digests();
    for (std::int64_t index = 0; const auto& digest : digests) year.follow(index++, digest);
    for (auto first = std::ssize(digests); first < runs; first += runs_in_a_batch) {
        std::vector<ChainEntry> entries;
        entries.reserve(runs_in_a_batch);
        for (auto index = first; index < std::min(runs, first + runs_in_a_batch); ++index)
            entries.push_back(year.entry(index));
        store.import_entries(entries);
    }
}

/// Checks that all are there, and returns the time of one pass over them, with which the pages are compared.
double time_of_reading_all_runs(const std::string& address, std::int64_t runs) {
    Results results(address);
    if (results.load("last").steps.size() != 4)
        throw std::runtime_error("the last run is not as it was made");
    return best_of(3, [&] {
        if (results.yields({}).at(0).runs != static_cast<std::size_t>(runs))
            throw std::runtime_error("the summary lacks some runs");
    });
}

void time_pages(const Sandbox& sandbox, const std::string& address, const MadeUpYear& year,
                std::int64_t runs) {
    const double reference = time_of_reading_all_runs(address, runs);
    fmt::print("    {:<32}{:6.3f} s\n", "the yield of all, for reference", reference);
    const auto middle = runs / 2;
    const auto serial = MadeUpYear::serial_of(middle);
    const auto day_of = [&](std::int64_t index) { return stored_time(year.time_of(index)).substr(0, 10); };
    const auto search = [](const std::string& text) { return page_link("runs", RunFilter(), {{"q", text}}); };
    const auto month_until = [&](std::int64_t last) {
        return page_link("measurement",
                         RunFilter{.since = day_of(last - runs * 30 / 365), .until = day_of(last)},
                         {{"name", MadeUpYear::measurement}, {"step", MadeUpYear::step}});
    };
    /// A page, and a text that shows that it found what was asked for.
    struct Asked {
        std::string what, target, sign;
    };
    const PageServer server(sandbox, {"--db", address});
    for (const auto& [what, target, sign] :
         {Asked{"the first page", "", "station-10"},
          {"the newest runs", "runs", MadeUpYear::serial_of(runs - 1)},
          {"a search for a serial number", search(serial), MadeUpYear::id_of(middle)},
          {"for the start of one", search(serial.substr(0, 6)), "run?id="},
          {"for the start of all", search("SN"), MadeUpYear::id_of(runs - 1)},
          {"for an id", search(MadeUpYear::id_of(middle).substr(0, 8)), serial},
          {"for the first lot", search(MadeUpYear::lot_of(0)), "run?id="},
          {"a station's failures", page_link("runs", RunFilter{.verdict = "fail", .station = "station-3"}),
           "run?id="},
          {"a measurement's last month", month_until(runs - 1), "Cpk"},
          {"a month half a year ago", month_until(middle), "Cpk"}}) {
        WebAnswer answer;
        const auto path = "/" + target;
        const double seconds = timed([&] { answer = server.get(path); });
        if (answer.status != 200 || answer.body.find(sign) == std::string::npos)
            throw std::runtime_error(fmt::format("{} gave {}, without '{}'", path, answer.status, sign));
        fmt::print("    {:<32}{:6.3f} s, {:.2f} times the reference\n", what, seconds, seconds / reference);
    }
}

/// The larger has at most a million rows, which is about what one sheet holds.
void weigh_exports(const Sandbox& sandbox, const std::string& address, const MadeUpYear& year,
                   std::int64_t runs) {
    const auto fewer = std::min<std::int64_t>(runs / 10, 5000);
    // A child starts with this program's memory, so no smaller peak than this one could be seen.
    fmt::print("    for reference, --version takes {} MB\n",
               succeeded(sandbox.calstation({"--version"})).peak_kilobytes / 1024);
    for (const auto* file : {"runs.csv", "runs.xlsx"}) {
        const auto megabytes = [&](std::int64_t count) {
            const auto until = stored_time(year.time_of(count - 1));
            const auto result = succeeded(
                sandbox.calstation({"export", "--db", address, "--until", until, "--output", file}));
            return static_cast<double>(result.peak_kilobytes) / 1024;
        };
        const double small = megabytes(fewer);
        fmt::print("    export to {}: at most {:.1f} MB for {} runs, {:.1f} MB for {}\n", file, small, fewer,
                   megabytes(10 * fewer), 10 * fewer);
    }
}

void measure_database(const Sandbox& sandbox, const std::string& address, const MadeUpYear& year,
                      std::int64_t runs) {
    fmt::print("  {} with {} runs; each page is asked for once:\n",
               is_central(address) ? "PostgreSQL" : "SQLite", runs);
    time_pages(sandbox, address, year, runs);
    weigh_exports(sandbox, address, year, runs);
    std::fflush(stdout);
}

void measure_line(const Sandbox& sandbox) {
    const std::int64_t runs = std::stoll(benchmark_option("--runs").value_or("1000000"));
    if (runs < 10000) throw std::runtime_error("--runs must be at least 10000");
    const TemporaryFolder passing;
    const auto folder = std::filesystem::absolute(benchmark_option("--keep").value_or(passing.path()));
    std::filesystem::create_directories(folder / "postgres");
    // The server runs as a user of its own.
    std::filesystem::permissions(folder, std::filesystem::perms::others_exec,
                                 std::filesystem::perm_options::add);
    const double end = end_of_kept_year(folder, runs);

    const PostgresServer server(folder / "postgres");
    const MadeUpYear large(runs, end);
    fill_central(server.url(), large, runs);
    const MadeUpYear small(runs / 10, end);
    fill_store(folder / "store.db", small, runs / 10);

    measure_database(sandbox, server.url(), large, runs);
    measure_database(sandbox, folder / "store.db", small, runs / 10);
}

const Benchmark line_of_ten("line", measure_line, Benchmark::When::only_by_name);

}  // namespace
}  // namespace calstation::test
