// What the body of a step adds to the record.

#include <algorithm>
#include <nlohmann/json.hpp>
#include "instruments/bench/shared_bench.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {
namespace {

constexpr std::size_t largest_record = std::size_t{1} << 30;

}  // namespace

void Run::count_bytes(std::size_t bytes) {
    bytes_ += bytes;
    if (bytes_ > largest_record && in_attempt_ && abortable_)
        fail(Cause::refused, "the record has grown past {} MB", largest_record >> 20);
}

void Run::keep(Calibration calibration) {
    count_bytes(64 * calibration.coefficients.size() * calibration.coefficients.size());
    calibration.standards = traceability().standards_behind(calibration.standards);
    calibration.step = step_;
    std::erase_if(record_.calibrations,
                  [&](const Calibration& each) { return each.name == calibration.name; });
    record_.calibrations.push_back(std::move(calibration));
}

void Run::add_assumed_limits(const std::string& table, const std::vector<std::string>& names) {
    record_.header.procedure.assumed_in_tables[table] = names;
    has_header_changed_ = true;
}

void Run::add_source(const SourceFile& file) {
    auto& sources = record_.header.procedure.sources;
    const auto is_same = [&](const SourceFile& each) {
        return each.sha256 == file.sha256 && each.name == file.name;
    };
    if (std::ranges::any_of(sources, is_same)) return;
    sources.push_back(file);
    has_header_changed_ = true;
}

void Run::note_input(StepInput input) {
    input.step = step_;
    auto& inputs = record_.header.inputs;
    if (!has_parts_ || std::ranges::count(inputs, input) > 0) return;
    inputs.push_back(std::move(input));
    has_header_changed_ = true;
}

void Run::note_file(const std::filesystem::path& path) {
    if (has_parts_) note_input(file_input(plan_, path));
}

void Run::store_first_failure(const Measurement& measurement) {
    auto& header = record_.header;
    if (measurement.verdict != Verdict::fail || header.serial.empty() || !header.unsaved_failure.empty())
        return;
    header.unsaved_failure = measurement.name.empty() ? "a measurement" : measurement.name;
    if (writer_) writer_->save_header();
}

void Run::remark_once(const std::string& text) {
    if (remarked_.insert(text).second) log(text, true);
}

Verdict Run::measure(Measurement measurement, const Judging& judging) {
    checkpoint();
    bench_.check_before_measurement();
    std::vector<std::string> sources;
    if (judging.values.empty()) {
        judge(measurement);
    } else {
        const bool checks_all = services_.monte_carlo && judging.monte_carlo == MonteCarloUse::none;
        decide(measurement, judging.values, rule_for(judging),
               checks_all ? MonteCarloUse::checks : judging.monte_carlo, [this] { checkpoint(); });
        sources = mean_of(judging.values).standards();
        if (measurement.uncertainty) count_bytes(256 * measurement.uncertainty->budget.size());
    }
    measurement.standards = judging.standards ? *judging.standards : traceability().standards_behind(sources);

    count_bytes(4 * sizeof measurement + measurement.name.size() + measurement.note.size() +
                to_text(measurement.value).size() +
                (measurement.series ? 32 * measurement.series->size() : 0));
    const auto& kept = current().measurements.emplace_back(std::move(measurement));
    store_first_failure(kept);
    services_.observer.on_measurement(kept);
    return kept.verdict;
}

void Run::attach(Attachment attachment) {
    count_bytes(size_in_bytes(attachment));
    if (const auto* plot = std::get_if<Plot>(&attachment.content)) preview(*plot);
    current().attachments.push_back(std::move(attachment));
}

void Run::log(const std::string& text, bool remark) {
    count_bytes(4 * sizeof(LogEntry) + text.size());
    services_.observer.on_log(
        record_.log.emplace_back(LogEntry{utc_now(), elapsed(), valid_utf8(text), remark}));
}

std::optional<Value> Run::find_answer(const Prompt& prompt) {
    const auto ask_each = [&] {
        auto* socket_access = services_.socket_access;
        const auto turn = socket_access != nullptr ? socket_access->take_operator() : nullptr;
        auto own = prompt;
        own.socket = header().socket;
        for (auto* each : services_.operators) {
            if (const auto answer = each->answer(own)) return dump(value_json(*answer));
        }
        return std::string();
    };
    const auto waiting = backend_.waiting();
    const TimeSpent spent(Awaited::prompt);
    const auto given = prompt.is_file ? ask_each() : backend_.observe("prompt", ask_each);
    return given.empty() ? std::nullopt : std::optional(parse_value(Json::parse(given)));
}

Value Run::ask(const Prompt& prompt) {
    checkpoint();
    const bool notice = prompt.kind == Prompt::Kind::notice;
    if (notice) log(prompt.text);
    if (const auto given = find_answer(prompt); given && !notice) {
        try {
            auto answer = check_answer(prompt, *given);
            log(fmt::format("{} [{}]", prompt.text, prompt.is_file ? "a file" : to_text(answer)));
            return answer;
        } catch (const Error& error) {
            fail(Cause::input, "the answer to \"{}\" does not fit: {}", prompt.text, error.what());
        }
    }
    if (notice || prompt.is_optional) return {};
    fail(Cause::input,
         "nobody is there to answer \"{}\"; run at a terminal, or give --answers a file that holds \"{}\"",
         prompt.text, prompt.id.empty() ? prompt.text : prompt.id);
}

}  // namespace calstation
