#include "tests/benchmarks/bench_need.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "firmware/daq/protocol.hpp"
#include "firmware/tester/protocol.hpp"
#include "fixtures/virtual/models/water_bath.hpp"
#include "fixtures/virtual/twins/tester_rig.hpp"
#include "fixtures/virtual/world/activity.hpp"
#include "station/core/text.hpp"

namespace calstation::test {
namespace {

// The method of both bath procedures: for two minutes the water drifts by at most 3 mK a minute.
constexpr double bath_steady_seconds = 120;
constexpr double bath_steady_kelvin = 0.006;

/// Looks at the world before each of its moves.
class WorldWatcher final : public sim::Part {
public:
    explicit WorldWatcher(sim::World& /*world*/) {}
    void advance_to(double /*time*/) override { look(); }

    std::function<void()> look = [] {};
};

bool asks_for_reading(std::string_view bytes) {
    const auto text = upper(bytes);
    const auto holds = [&](const char* word) { return text.find(word) != std::string::npos; };
    const bool measures = holds("MEAS") && holds("?") && !holds("RANG");
    return measures || holds("READ?") || holds("FETC") || holds("DATA?") || text.starts_with("?") ||
           trim(text) == "T";
}

bool sets_something(std::string_view bytes) {
    return std::ranges::any_of(split(bytes, ';'), [](const std::string& part) {
        const auto command = trim(part);
        return !command.starts_with('*') && command.find('?') == std::string_view::npos &&
               command.find(' ') != std::string_view::npos;
    });
}

template <typename Message>
Message message_in(std::string_view data) {
    Message message{};
    std::memcpy(&message, data.data(), std::min(data.size(), sizeof message));
    return message;
}

double seconds_of_sampling(const wire::daq::Sampling& sampling) {
    const double conversions =
        std::ldexp(sampling.frames, sampling.doublings) * std::popcount(sampling.inputs);
    return conversions * sampling.ticks * sampling.every / wire::daq::tick_rate;
}

}  // namespace

const char* const watching_prelude =
    "local wait_until_settled = function(read, options) "
    "local results = table.pack(wait_until_settled(function() log('(poll)') return read() end, options)) "
    "log('(watched) ' .. (options.readings or 1)) "
    "return table.unpack(results, 1, results.n) end ";

BenchNeed::BenchNeed(sim::VirtualBench& bench, std::vector<Allowance> allowances)
    : bench_(bench), allowances_(std::move(allowances)), steps_{{"(start)"}} {
    auto& world = bench.world();
    auto& activity = world.part<sim::Activity>();
    activity.works = [this](double from, double to) { intervals_.push_back({from, to}); };
    activity.changes = [this](double from, double to) {
        intervals_.push_back({from, to, NeededFor::physics_and_method});
    };
    activity.replies = [this](double from, double to, std::string_view text) { note_reply(from, to, text); };
    activity.receives = [this](const std::string& role, std::string_view bytes) { note_bytes(role, bytes); };
    world.part<WorldWatcher>().look = [this] {
        if (bench_.world().uses("bath")) watch_bath();
        if (decoders_.contains("tester")) watch_carriages();
        watched_until_ = now();
    };
}

void BenchNeed::on_attempt(const Step& step) {
    steps_.push_back({step.name, now()});
    note_event("step " + step.name);
}

void BenchNeed::on_attempt_end(const Step& /*step*/) {
    last_step_ended_ = now();
}

/// Readings that only look whether a signal has settled are a wait like any other. The last ones are a
/// result.
void BenchNeed::on_log(const LogEntry& entry) {
    if (entry.text == "(poll)") polls_.push_back(intervals_.size());
    if (!entry.text.starts_with("(watched) ") || polls_.empty()) return;
    const std::size_t kept = std::min<std::size_t>(std::stoul(split(entry.text, ' ').at(1)), polls_.size());
    for (auto i = polls_.front(); i < polls_[polls_.size() - kept]; ++i) {
        if (intervals_[i].purpose == NeededFor::instruments) intervals_[i].to = intervals_[i].from;
    }
    polls_.clear();
}

std::optional<Value> BenchNeed::answer(const Prompt& prompt) {
    const double asked = now();
    auto reply = bench_.attendant()->answer(prompt);
    intervals_.push_back({asked, now(), NeededFor::attendant});
    note_event("prompt " + prompt.id);
    return reply;
}

void BenchNeed::note_event(const std::string& event) {
    for (const auto& allowance : allowances_) {
        if (!event.starts_with(allowance.event)) continue;
        if (allowance.kind == Allowance::Kind::dwell) {
            steps_.back().dwell += allowance.seconds;
        } else {
            intervals_.push_back({now(), now() + allowance.seconds, NeededFor::physics_and_method});
        }
    }
}

void BenchNeed::note_bytes(const std::string& role, std::string_view bytes) {
    if (role != "tester" && !role.ends_with("daq")) {
        is_reading_asked_for_ = asks_for_reading(bytes);
        if (is_reading_asked_for_) note_event(role + " reads");
        if (sets_something(bytes)) note_event(role + " is set");
        return note_event(role + " is sent");
    }
    auto& decoder = decoders_[role];
    for (const char byte : bytes) {
        if (decoder.feed(static_cast<std::uint8_t>(byte)) == wire::Decoded::frame && decoder.size() >= 2)
            note_frame(role, std::string(decoder.body(), decoder.body() + decoder.size()));
    }
}

void BenchNeed::note_frame(const std::string& role, std::string_view body) {
    const auto command = static_cast<std::uint8_t>(body[1]);
    const auto data = body.substr(2);
    double seconds = 0;
    if (role == "tester" && command == wire::tester::command::prepare) {
        seconds = static_cast<double>(message_in<std::uint32_t>(data)) / wire::tester::tick_rate;
    } else if (role != "tester" && command == wire::daq::command::start) {
        seconds = seconds_of_sampling(message_in<wire::daq::Sampling>(data));
        note_event(role + " samples");
    }
    if (seconds > 0) intervals_.push_back({now(), now() + seconds});
}

/// A reply may also hold settings and the error queue. The readings are its longest part.
void BenchNeed::note_reply(double from, double to, std::string_view text) {
    if (!is_reading_asked_for_ || text.empty()) return;
    std::size_t longest = text.starts_with('#') ? text.size() : 0;
    for (const auto& part : split(text, ';')) {
        if (part.find('"') == std::string::npos) longest = std::max(longest, part.size());
    }
    const double share = static_cast<double>(longest) / static_cast<double>(text.size());
    intervals_.push_back({from, std::lerp(from, to, share)});
}

/// From each change of the set-point until the water itself, without any noise, has been steady.
void BenchNeed::watch_bath() {
    const auto& bath = bench_.world().part<sim::WaterBath>();
    if (std::exchange(set_point_, bath.setpoint) != bath.setpoint) {
        water_ = {{now(), bath.temperature()}};
        return;
    }
    if (water_.empty()) return;
    intervals_.push_back({watched_until_, now(), NeededFor::physics_and_method});
    water_.emplace_back(now(), bath.temperature());
    while (water_[1].first <= now() - bath_steady_seconds) water_.pop_front();
    const auto [since, then] = water_.front();
    if (now() - since >= bath_steady_seconds && std::abs(bath.temperature() - then) <= bath_steady_kelvin)
        water_.clear();
}

void BenchNeed::watch_carriages() {
    auto& rig = bench_.world().part<sim::TesterRig>();
    if (rig.drive(0).is_moving() || rig.drive(1).is_moving() || rig.drive(2).is_moving())
        intervals_.push_back({watched_until_, now()});
}

double BenchNeed::covered(double from, double to, NeededFor last) const {
    double seconds = 0;
    for (const auto& interval : intervals_) {
        if (interval.from >= to) break;
        const double begin = std::max(from, interval.from);
        const double end = std::min(to, interval.to);
        if (interval.purpose > last || end <= begin) continue;
        seconds += end - begin;
        from = end;
    }
    return seconds;
}

std::vector<StepNeed> BenchNeed::steps() {
    std::ranges::sort(intervals_, {}, &Interval::from);
    auto begun = steps_;
    begun.insert(begun.end(), {{"(safe state)", last_step_ended_}, {"", now()}});
    std::vector<StepNeed> steps;
    steps.reserve(begun.size());
    for (std::size_t i = 0; i + 1 < begun.size(); ++i) {
        const double from = begun[i].at;
        const double to = begun[i + 1].at;
        const double instruments = covered(from, to, NeededFor::instruments);
        const double with_attendant = covered(from, to, NeededFor::attendant);
        const double all =
            std::min(to - from, covered(from, to, NeededFor::physics_and_method) + begun[i].dwell);
        steps.push_back(
            {begun[i].name, to - from, {instruments, with_attendant - instruments, all - with_attendant}});
    }
    return steps;
}

}  // namespace calstation::test
