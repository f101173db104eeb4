#include "instruments/drivers/bursts/burst_reader.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "instruments/protocols/scpi.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// In s: the longest that a burst may keep an instrument from hearing its safe state.
constexpr double longest_deaf_burst = 2;
/// The same where Ctrl-C ends it. The guardian sends none, and waits 10 s for a confirmation.
constexpr double longest_breakable_burst = 5;
/// What is left of a burst, in s, when the station stops asking for its progress and waits for its end.
constexpr double last_stretch_of_burst = 0.5;
/// In text, these still fit into the longest line.
constexpr std::size_t most_samples_in_burst = 10000;
constexpr int most_failures_of_bursts = 3;

std::string burst_command(const std::string& form, std::size_t samples, int channel) {
    return fmt::format(fmt::runtime(form), fmt::arg("samples", samples), fmt::arg("channel", channel));
}

std::size_t divided_upwards(std::size_t whole, std::size_t part) {
    return (whole + part - 1) / part;
}

/// Bytes that are out of place can be any number, so `valid` counts only once the format is known to be
/// right.
std::optional<double> overload_in_block(const std::string& bytes, const BurstWay& way, bool is_format_right,
                                        const BurstReader::Request& request) {
    const auto raw = samples_in_block(bytes, way.format, way.is_little_endian);
    const bool is_sound = is_format_right && std::ranges::all_of(raw, could_be_sample);
    for (const double value : raw) {
        if (is_overload(value) || (is_sound && !is_reading(request.convert(value))))
            return request.convert(value);
    }
    return {};
}

/// For an instrument that has answered since, so that neither its cable nor its address is to blame.
std::string cause_in_burst(std::string cause, const BurstWay& way) {
    const auto advice = cause.find("; check the cable and");
    if (advice == std::string::npos) return cause;
    cause.erase(advice);
    const auto cut = cause.find(" with no end of line");
    if (cut != std::string::npos && way.is_binary())
        return cause.substr(0, cut) + " of a block that is shorter than it states";
    return cause + ", though it answers other questions";
}

}  // namespace

BurstReader::BurstReader(Scpi& scpi, const SerialSettings& serial, const std::vector<BurstWay>& ways)
    : scpi_(scpi), serial_(serial) {
    ways_.reserve(ways.size());
    for (const auto& way : ways) ways_.push_back({way});
}

BurstReader::Samples BurstReader::read(const Request& request) {
    Samples samples;
    samples.values.reserve(request.count);
    for (auto& way : ways_) {
        if (request.count - samples.values.size() > 1 && can_use(way, request))
            read_by(way, request, samples);
    }
    while (samples.values.size() < request.count) samples.values.push_back(request.read_one());
    return samples;
}

bool BurstReader::can_use(const KnownWay& way, const Request& request) const {
    if (way.standing == Standing::given_up) return false;
    const auto contradicted = way.contradictions.find(request.reading);
    if (contradicted != way.contradictions.end() && contradicted->second >= most_failures_of_bursts)
        return false;
    if (!way.readings.empty() && std::ranges::count(way.readings, request.reading) == 0) return false;
    // XON/XOFF takes bytes out of a block, and a byte that fails the parity check is read as NUL.
    const bool spoils_blocks =
        serial_.flow == Flow::xon_xoff || serial_.parity != 'n' || serial_.data_bits < 8;
    return !(way.is_binary() && scpi_.is_serial() && spoils_blocks);
}

double BurstReader::seconds_on_wire(std::size_t bytes) const {
    constexpr double most_bits_a_byte = 11;
    return scpi_.is_serial() ? most_bits_a_byte * static_cast<double>(bytes) / serial_.baud : 0;
}

double BurstReader::deaf_time_of_sample(const KnownWay& way, const Request& request, Samples& samples) {
    const auto& context = scpi_.context();
    const double on_wire = seconds_on_wire(bytes_of_sample(way.format));
    if (way.listens()) return on_wire;
    // A raw command may have lengthened the integration, or added a delay.
    if (request.pace && !context.settings.has_had_raw_command()) return *request.pace + on_wire;

    const double began = context.clock().now();
    samples.values.push_back(request.read_one());
    const double taken = context.clock().now() - began;
    // Through the transcript, so that a replay cuts the bursts at the same places.
    const auto noted = context.backend.observe("seconds for a sample of " + context.setup.role,
                                               [taken] { return fmt::format("{:.4f}", taken); });
    return parse_number(noted).value_or(taken);
}

void BurstReader::read_by(KnownWay& way, const Request& request, Samples& samples) {
    finish_restoring();
    const auto earlier = samples.values.size();
    const double deaf_time = deaf_time_of_sample(way, request, samples);
    // A definition may name the wrong query or scale. A single reading that is at hand anyway is used too.
    std::optional<double> single;
    if (!request.reading.empty()) {
        if (samples.values.size() == earlier && !way.agreed.contains(request.reading))
            samples.values.push_back(request.read_one());
        if (samples.values.size() > earlier) single = samples.values.back();
    }
    const bool is_order_in_doubt =
        way.is_binary() && !way.is_byte_order_certain && way.standing == Standing::untried;
    if (is_order_in_doubt && samples.values.empty()) samples.values.push_back(request.read_one());
    try {
        take_bursts(way, request, deaf_time, single, samples);
        finish_restoring();
    } catch (...) {  // Stop and timeouts too
        break_off(way);
        throw;
    }
}

void BurstReader::take_bursts(KnownWay& way, const Request& request, double deaf_time,
                              std::optional<double> single, Samples& samples) {
    const double longest =
        way.takes_ctrl_c && scpi_.is_serial() ? longest_breakable_burst : longest_deaf_burst;
    const auto most = std::min(
        {way.memory, most_samples_in_burst, static_cast<std::size_t>(longest / std::max(deaf_time, 1e-6))});
    const auto& context = scpi_.context();
    int failures = 0;
    for (bool is_first = true; most > 1 && request.count - samples.values.size() > 1; is_first = false) {
        // Of one size, so that no single sample is left over.
        const auto missing = request.count - samples.values.size();
        const auto count = divided_upwards(missing, divided_upwards(missing, most));
        if (!is_first) confirm_mode();
        unrestored_ = &way;
        overload_.reset();
        try {
            const double expected = deaf_time * static_cast<double>(count);
            take_burst(way, request, count, request.timeout + 2 * expected + last_stretch_of_burst, samples);
            way.standing = Standing::works;
            if (single && !keep_if_agreed(way, request, *single, count, samples)) return;
            single.reset();
        } catch (const Error& error) {
            const auto cause = cause_in_burst(recover_from(error, way), way);
            // To take it again until it is clean would filter the overloads out.
            if (overload_ || lower(cause).find("overload") != std::string::npos) {
                samples.values.resize(request.count, overload_.value_or(overload_reading));
                return context.log("a burst has failed with an overload, so it is not taken again: " + cause);
            }
            if (way.standing == Standing::untried) {
                way.standing = Standing::given_up;
                return context.log("its first burst has failed, so it is read in a slower way: " + cause);
            }
            if (++failures == most_failures_of_bursts)
                return context.log("a burst has failed again, so the rest is read in a slower way: " + cause);
            context.log("a burst has failed, and is taken again: " + cause);
        }
    }
}

bool BurstReader::keep_if_agreed(KnownWay& way, const Request& request, double single, std::size_t count,
                                 Samples& samples) {
    const std::vector burst(samples.values.end() - static_cast<std::ptrdiff_t>(count), samples.values.end());
    if (!is_reading(single) || !std::ranges::all_of(burst, is_reading))
        return true;  // the reading is an overload
    if (!contradicts(single, burst)) {
        way.agreed.insert(request.reading);
        way.contradictions.erase(request.reading);
        return true;
    }
    way.agreed.erase(request.reading);
    ++way.contradictions[request.reading];
    samples.values.resize(samples.values.size() - count);
    scpi_.context().log(fmt::format(
        "its burst of {} has a mean of {:.6g} where a single reading gave {:.6g}, so it is read in a slower "
        "way; unless the signal moved, check that [burst] takes new samples of that reading, in the same "
        "scale",
        request.reading, std::accumulate(burst.begin(), burst.end(), 0.0) / static_cast<double>(count),
        single));
    return false;
}

std::string BurstReader::fetch(const KnownWay& way, const Request& request, std::size_t count,
                               double timeout) {
    std::string fault;
    const auto fits = [&](const std::string& line) {
        if (!overload_) {
            const bool is_format_right = way.is_byte_order_certain || way.standing == Standing::works;
            if (way.is_binary()) overload_ = overload_in_block(line, way, is_format_right, request);
            if (!overload_ && (!way.is_binary() || is_ascii(line)))
                overload_ = overload_in_line(line, request.parse);
        }
        if (way.is_binary() || samples_in_line(line, count, request.parse)) return true;
        if (fault.empty()) fault = fault_of_line(line, count, request.parse);
        return false;
    };
    // The query may empty the memory, so it is the whole burst that is tried again.
    const Dialogue::Reply reply{.what = way.is_binary() ? "a block" : fmt::format("{} numbers", count),
                                .fits = fits,
                                .timeout = timeout,
                                .may_ask_again = false,
                                .is_block = way.is_binary()};
    const auto question = burst_command(way.query, count, request.channel);
    is_fetching_ = true;
    try {
        auto answer = scpi_.query(question, reply);
        is_fetching_ = false;
        return answer;
    } catch (const Error& error) {
        if (fault.empty() ||
            std::string_view(error.what()).find("is not " + reply.what) == std::string_view::npos)
            throw;
    }
    scpi_.context().fail(Cause::instrument, "the reply to {} is not {}: {}", question, reply.what, fault);
}

void BurstReader::take_burst(const KnownWay& way, const Request& request, std::size_t count, double timeout,
                             Samples& samples) {
    for (const auto& form : way.prepare) scpi_.command(burst_command(form, count, request.channel));
    if (way.listens()) follow_progress(way, request, count);

    const auto answer = fetch(way, request, count, timeout);
    if (way.is_binary()) return add_block(way, request, count, answer, samples);
    const auto values = samples_in_line(answer, count, request.parse).value();
    samples.values.insert(samples.values.end(), values.begin(), values.end());
}

void BurstReader::follow_progress(const KnownWay& way, const Request& request, std::size_t count) {
    const auto& context = scpi_.context();
    const auto question = burst_command(way.progress, count, request.channel);
    const Dialogue::Reply reply{.what = "a count of samples",
                                .fits = [](const std::string& line) { return parse_whole(line).has_value(); },
                                .may_ask_again = way.standing == Standing::works};
    const auto wanted = static_cast<double>(count);
    double pace = context.settings.has_had_raw_command() ? INFINITY : request.pace.value_or(INFINITY);
    // Time is counted by the pauses and not by the clock, so that a replay asks as often.
    double waited = 0;
    double waited_at_last_sample = 0;
    double taken = 0;
    for (double pause = 0.01; wanted - taken > 1 && pace * (wanted - taken) > last_stretch_of_burst;
         pause = std::min(2 * pause, 0.2)) {
        context.clock().wait(pause);
        constexpr std::size_t bytes_of_exchange = 50;
        waited += pause + seconds_on_wire(bytes_of_exchange);
        const auto found = static_cast<double>(parse_whole(scpi_.query(question, reply)).value_or(0));
        if (found > taken) {
            pace = waited / found;
            taken = found;
            waited_at_last_sample = waited;
        } else if (found < taken || waited - waited_at_last_sample > request.timeout) {
            context.fail(Cause::instrument, "it has stopped after {} of {} samples", taken, count);
        }
    }
}

void BurstReader::add_block(const KnownWay& way, const Request& request, std::size_t count,
                            const std::string& bytes, Samples& samples) const {
    const auto& context = scpi_.context();
    if (const auto size = count * bytes_of_sample(way.format); bytes.size() != size) {
        context.fail(Cause::instrument, "its block has {}, where {} samples have {}",
                     counted(bytes.size(), "byte"), count, size);
    }
    const auto raw = samples_in_block(bytes, way.format, way.is_little_endian);
    const auto converted = [&](std::vector<double> values) {
        std::ranges::transform(values, values.begin(), request.convert);
        return values;
    };
    const auto values = converted(raw);
    const auto is_other_order_nearer = [&] {
        const auto reversed = converted(samples_in_block(bytes, way.format, !way.is_little_endian));
        return distance_in_size(reversed, samples.values.at(0)) <
               distance_in_size(values, samples.values.at(0));
    };
    const bool is_order_in_doubt = !way.is_byte_order_certain && way.standing == Standing::untried;
    if (!std::ranges::all_of(raw, could_be_sample) || (is_order_in_doubt && is_other_order_nearer()))
        context.fail(Cause::instrument,
                     "the numbers in its block cannot be readings; check their byte order");

    samples.values.insert(samples.values.end(), values.begin(), values.end());
    if (way.format != BurstWay::Format::real32) return;
    for (std::size_t i = 0; i < count; ++i) {
        const double neighbour = request.convert(raw[i] + step_of_real32(raw[i]));
        if (is_reading(values[i]) && is_reading(neighbour))
            samples.resolution = std::max(samples.resolution, std::abs(neighbour - values[i]));
    }
}

/// The bench reads all the settings back before the first burst and after the last.
void BurstReader::confirm_mode() const {
    const auto& context = scpi_.context();
    const auto* mode = context.settings.requested(Setting::mode);
    // Only the bench knows what a raw command has changed on purpose.
    if (mode == nullptr || context.settings.has_had_raw_command()) return;
    for (const auto& read_back : mode->read_backs) {
        const auto answer = read_back.may_vary ? read_back.ask() : "";
        if (answer.empty() || read_back.accepts(answer)) continue;
        context.fail(Cause::instrument,
                     "between two bursts its {} is {}, where this run had {}; leave its front panel alone",
                     read_back.name, printable(answer), read_back.wanted);
    }
}

void BurstReader::finish_restoring() {
    if (unrestored_ == nullptr) return;
    auto& way = *unrestored_;
    try {
        for (const auto& command : way.restore) scpi_.command(command);
    } catch (const Error& error) {
        // One that has never taken these commands must still give single readings.
        if (way.standing == Standing::works) throw;
        const auto cause = recover_from(error, way);
        if (std::exchange(way.standing, Standing::given_up) == Standing::untried)
            scpi_.context().log("it lacks a command for bursts, so samples are read in a slower way: " +
                                cause);
    }
    unrestored_ = nullptr;
}

void BurstReader::break_off(const KnownWay& way) {
    const bool was_fetching = std::exchange(is_fetching_, false);
    scpi_.set_reply_may_be_pending(true);
    try {
        if (was_fetching && way.takes_ctrl_c && scpi_.is_serial()) scpi_.write("\x03");
        if (!way.abort.empty()) scpi_.write(way.abort);
        for (const auto& command : way.restore) scpi_.write(command);
    } catch (const Error&) {
        // The first error is the one to report. The next use of the link meets this one again.
    }
}

std::string BurstReader::recover_from(const Error& error, const KnownWay& way) {
    if (error.cause() != Cause::instrument) throw Error(error);
    break_off(way);
    try {
        scpi_.await_owed_replies();
    } catch (const Error& second) {
        throw Error(second.cause() == Cause::instrument ? error : second);
    }
    const std::string text = error.what();
    const auto label = scpi_.context().label() + ": ";
    return text.starts_with(label) ? text.substr(label.size()) : text;
}

void BurstReader::undo_leftovers() {
    for (auto& way : ways_) {
        if (way.standing == Standing::given_up) continue;
        unrestored_ = &way;
        finish_restoring();
    }
}

std::vector<std::string> BurstReader::with_aborts(const std::vector<std::string>& safe_messages) const {
    std::vector<std::string> messages;
    for (const auto& way : ways_) {
        if (way.abort.empty() || safe_messages.empty()) continue;
        const auto message = scpi_.message(way.abort);
        if (std::ranges::count(messages, message) == 0) messages.push_back(message);
    }
    messages.insert(messages.end(), safe_messages.begin(), safe_messages.end());
    return messages;
}

}  // namespace calstation
