// It writes the JSON itself, since a million records through a store would take an hour. The benchmark
// checks that the product reads them as intact.

#include "tests/benchmarks/made_up_year.hpp"

#include <fmt/format.h>

#include "station/core/utc.hpp"
#include "station/store/chain.hpp"

namespace calstation::test {
namespace {

constexpr std::array<const char*, 4> steps_of_year = {"power", "clocks", "analog", "radio"};
constexpr std::array<const char*, 4> names_of_year = {"rail", "clock", "gain", "level"};
constexpr int measurements_in_a_step = 5;

/// What a number is drawn for. From `first_value` on, one for each measurement.
enum Draw : std::uint64_t { failure, retest, culprit, id_start, id_end, first_value };

/// SplitMix64, so that any run can be made without those before it.
std::uint64_t drawn(std::int64_t index, std::uint64_t purpose) {
    std::uint64_t bits = (static_cast<std::uint64_t>(index) * 64 + purpose + 1) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

/// Bell-shaped, and within ±2.
double scatter(std::int64_t index, int measurement) {
    const auto bits = drawn(index, first_value + static_cast<std::uint64_t>(measurement));
    const auto sum = (bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48);
    return static_cast<double>(sum) / 65535 - 2;
}

bool fails(std::int64_t index) {
    return drawn(index, failure) % 25 == 0;
}

/// The first run of the unit that this one tests.
std::int64_t unit_of(std::int64_t index) {
    constexpr auto back = MadeUpYear::stations;
    while (index >= back && fails(index - back) && drawn(index, retest) % 5 != 0) index -= back;
    return index;
}

/// Writes the tables of an entry, and hashes them as it goes. No text may need an escape but for quotes.
class EntryTables {
public:
    void begin(const char* table) {
        json_.append(json_.empty() ? "{\"" : ",\"").append(table).append("\":[");
    }
    void end() {
        json_ += ']';
        hasher_.end_table();
    }
    template <typename... Cells>
    void row(const Cells&... cells) {
        json_.append(json_.back() == '[' ? "[" : ",[");
        (add(cells), ...);
        json_.back() = ']';
        hasher_.end_row();
    }

    std::string json() const { return json_ + '}'; }
    std::string hash() const { return hasher_.hash(); }

private:
    void add(int whole) {
        const auto digits = std::to_string(whole);
        json_.append(digits) += ',';
        hasher_.add(SQLite::INTEGER, digits);
    }
    void add(double number) {
        json_.append(fmt::format("{:#}", number)) += ',';
        hasher_.add_real(number);
    }
    void add(std::string_view text) {
        hasher_.add(SQLite::TEXT, text);
        const auto start = json_.size();
        json_.resize(start + 2 * text.size() + 3);
        char* out = &json_[start];
        *out++ = '"';
        for (const char letter : text) {
            if (letter == '"') *out++ = '\\';
            *out++ = letter;
        }
        *out++ = '"';
        *out++ = ',';
        json_.resize(static_cast<std::size_t>(out - json_.data()));
    }

    std::string json_;
    RowHasher hasher_;
};

std::string operator_of(std::int64_t index) {
    return fmt::format("operator-{}", 1 + index / 1000 % 6);
}

std::string fixture_of(std::int64_t index) {
    return fmt::format("nest-{}", 1 + index % MadeUpYear::stations);
}

}  // namespace

MadeUpYear::MadeUpYear(std::int64_t runs, double end) : runs_(runs), end_(end) {}

double MadeUpYear::time_of(std::int64_t index) const {
    return end_ -
           365 * seconds_in_a_day * static_cast<double>(runs_ - 1 - index) / static_cast<double>(runs_);
}

bool MadeUpYear::has_new_limit(std::int64_t index) const {
    return time_of(index) > end_ - 14 * seconds_in_a_day;
}

std::string MadeUpYear::id_of(std::int64_t index) {
    auto id = fmt::format("{:016x}{:016x}", drawn(index, id_start), drawn(index, id_end));
    for (const std::size_t place : {20U, 16U, 12U, 8U}) id.insert(place, "-");
    return id;
}

std::string MadeUpYear::serial_of(std::int64_t index) {
    return fmt::format("SN{:07}", unit_of(index));
}

std::string MadeUpYear::lot_of(std::int64_t index) {
    return fmt::format("L{:04}", unit_of(index) / 2000);
}

std::string MadeUpYear::header_of(std::int64_t index, const std::string& id,
                                  const std::string& started) const {
    constexpr const char* header =
        R"({{"id":"{}","simulated":false,"serial":"{}","started":"{}","operator":"{}","station":"station-{}",)"
        R"("laboratory":"","customer":"","ambient":{{"temperature":null,"humidity":null}},"program_version":"1",)"
        R"("procedure":{{"name":"board","version":"{}","sha256":"","description":"","document":"","sources":[]}},)"
        R"("parameters":{{}},"fixture":{{"name":"{}","sha256":"","text":""}},"instruments":[],"seed":null,)"
        R"("faults":[],"rule":"","override":"","continues":"","socket":"{}","batch":"",)"
        R"("unit":{{"lot":"{}","part":"PCB-100","revision":"B","work_order":"WO{:03}"}}}})";
    return fmt::format(header, id, serial_of(index), started, operator_of(index), 1 + index % stations,
                       has_new_limit(index) ? 2 : 1, fixture_of(index), 1 + index / stations % 4,
                       lot_of(index), unit_of(index) / 10000);
}

ChainEntry MadeUpYear::entry(std::int64_t index) {
    constexpr int step_count = steps_of_year.size();
    const auto id = id_of(index);
    const auto started = stored_time(time_of(index));
    const int failed = fails(index) ? static_cast<int>(drawn(index, culprit) % 20) : -1;
    const auto verdict_of = [&](int place) {
        return failed >= 0 && failed / measurements_in_a_step == place ? "fail" : "pass";
    };

    EntryTables tables;
    tables.begin("runs");
    tables.row(id, "board", serial_of(index), operator_of(index), fixture_of(index), 0, started,
               header_of(index, id, started), failed < 0 ? "pass" : "fail", "", started, 12.5, 1);
    tables.end();
    tables.begin("steps");
    for (int place = 0; place < step_count; ++place)
        tables.row(place, "step", steps_of_year.at(place), verdict_of(place));
    tables.end();
    tables.begin("attempts");
    for (int place = 0; place < step_count; ++place)
        tables.row(place, 0, verdict_of(place), "", started, 1.25 * (place + 1));
    tables.end();
    tables.begin("measurements");
    for (int number = 0; number < step_count * measurements_in_a_step; ++number) {
        const int place = number / measurements_in_a_step;
        const double nominal = 1 + number;
        const double value = nominal + (number == failed ? 0.6 : 0) + 0.04 * scatter(index, number);
        const double above = number == 0 && has_new_limit(index) ? 0.125 : 0.25;
        tables.row(
            place, 0, number % measurements_in_a_step,
            fmt::format(R"({{"name":"{} {}","value":{:.6f},"unit":"V","min":{},"max":{},"verdict":"{}"}})",
                        names_of_year.at(place), number % measurements_in_a_step, value, nominal - 0.25,
                        nominal + above, number == failed ? "fail" : "pass"));
    }
    tables.end();
    for (const auto* empty : {"attachments", "calibrations", "transcript", "log"}) {
        tables.begin(empty);
        tables.end();
    }

    auto& last_digest = last_digests_.at(index % stations);
    ChainEntry made{.previous_digest = last_digest,
                    .rows_hash = tables.hash(),
                    .run_id = id,
                    .run_number = 1 + index / stations,
                    .rows_json = tables.json(),
                    .blobs_cbor = "\x80"};  // an empty list
    made.digest = last_digest = digest_of(made.previous_digest, made.run_number, id, made.rows_hash);
    return made;
}

}  // namespace calstation::test
