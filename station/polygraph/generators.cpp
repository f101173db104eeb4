#include "station/polygraph/generators.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/polygraph/chart.hpp"

namespace calstation {
namespace {

using ShapeSettings = std::map<std::string, double>;
constexpr double longest_duration = 24 * 3600;

/// Eight ticks: the slowest carriage needs just over six for its whole travel.
constexpr double default_edge = 8 / chart::rate;

double sine(double cycles) {
    return std::sin(2 * std::numbers::pi * cycles);
}

/// A triangle wave in phase with `sine`.
double triangle(double cycles) {
    return 1 - 4 * std::abs(cycles + 0.25 - std::floor(cycles + 0.25) - 0.5);
}

double bell(double x, double centre, double width) {
    return std::exp(-std::pow((x - centre) / width, 2) / 2);
}

/// A resting adult, made up: 14 breaths and 70 beats a minute, and a skin response now and then.
double physiological(double time, std::size_t channel) {
    const double breaths = 14.0 / 60 * time + 0.04 * sine(time / 23);
    if (channel == chart::cardio) {
        const double beats = 70.0 / 60 * time + 0.03 * sine(breaths);
        const double phase = beats - std::floor(beats);
        double pulse = 0;
        for (const double x : {phase - 1, phase, phase + 1})
            pulse += bell(x, 0.25, 0.09) + 0.45 * bell(x, 0.55, 0.13);
        return 0.66 * pulse - 0.3 + 0.1 * sine(breaths) + 0.25 * sine(time / 37);
    }
    if (channel == chart::gsr) {
        double response = 0;
        for (int back = 0; back < 4; ++back) {
            const double number = std::floor((time - 1) / 19) - back;
            const double age = time - 1 - 19 * number;
            response += (0.8 + 0.25 * sine(0.382 * number)) * std::pow(1 - std::exp(-age / 1.2), 2) *
                        std::exp(-age / 6);
        }
        return 0.45 + 0.3 * sine(time / 131) - 1.6 * response;
    }
    const double phase = breaths - (channel == 0 ? 0 : 0.05);
    return (channel == 0 ? 0.7 : 0.55) * (1 + 0.12 * sine(time / 31)) *
               (sine(phase) + 0.18 * sine(2 * phase)) +
           0.08 * sine(time / 53);
}

/// A waveform that can be generated: its name, its settings and its formula.
struct Shape {
    std::string name;
    ShapeSettings defaults;  ///< besides, or in place of, those that all shapes share
    std::function<double(double time, const ShapeSettings&, std::size_t channel)> unit;  ///< within -1 to 1
};

/// The twelve wrist pulses. Each is strongest at its own grip: 0, 0.5 or 1.
std::vector<Shape> with_pulses(std::vector<Shape> all) {
    for (const auto& [depth, best] : {std::pair{"floating", 0.0}, {"middle", 0.5}, {"deep", 1.0}}) {
        for (const auto& [rhythm, rate, wander] : {std::tuple{"normal", 72, 0.0},
                                                   {"bradycardia", 48, 0.0},
                                                   {"tachycardia", 120, 0.0},
                                                   {"arrhythmia", 72, 0.08}}) {
            all.push_back(
                {fmt::format("pulse-{}-{}", depth, rhythm),
                 {{"grip", best}},
                 [best = best, rate = rate, wander = wander](double t, const ShapeSettings& s, std::size_t) {
                     const double beats = rate * t / 60 + wander * (sine(0.41 * t) + sine(0.257 * t));
                     const double phase = beats - std::floor(beats);
                     return bell(s.at("grip"), best, 0.5) *
                            (1.8 * (bell(phase, 0.3, 0.08) + 0.35 * bell(phase, 0.55, 0.11)) - 0.9);
                 }});
        }
    }
    return all;
}

const std::vector<Shape>& shapes() {
    static const auto all = with_pulses({
        {"sine",
         {{"frequency", 0.25}},
         [](double t, const ShapeSettings& s, std::size_t) { return sine(s.at("frequency") * t); }},
        {"square",
         {{"frequency", 0.25}, {"edge", default_edge}},
         [](double t, const ShapeSettings& s, std::size_t) {
             return std::clamp(triangle(s.at("frequency") * t) / (2 * s.at("frequency") * s.at("edge")), -1.0,
                               1.0);
         }},
        {"triangle",
         {{"frequency", 0.25}},
         [](double t, const ShapeSettings& s, std::size_t) { return triangle(s.at("frequency") * t); }},
        {"sweep",
         {{"amplitude", chart::full_scale / 2}},
         [](double t, const ShapeSettings& s, std::size_t) {
             return 2 * t / (s.at("duration") - 1 / chart::rate) - 1;
         }},
        {"chirp",
         {{"from", 0.05}, {"to", 0.5}},
         [](double t, const ShapeSettings& s, std::size_t) {
             return sine(t * (s.at("from") + (s.at("to") - s.at("from")) * t / (2 * s.at("duration"))));
         }},
        {"step",
         {{"at", 1}, {"edge", default_edge}},
         [](double t, const ShapeSettings& s, std::size_t) {
             return std::clamp((t - s.at("at")) / s.at("edge"), 0.0, 1.0);
         }},
        {"impulse",
         {{"at", 1}, {"edge", default_edge}},
         [](double t, const ShapeSettings& s, std::size_t) {
             return std::max(0.0, 1 - std::abs((t - s.at("at")) / s.at("edge") - 1));
         }},
        {"physiological",
         {{"amplitude", 3000}, {"duration", 275}},
         [](double t, const ShapeSettings&, std::size_t channel) { return physiological(t, channel); }},
        // 12500·t·exp(−t) Ω on top of 23 kΩ and 320 kΩ.
        {"skin-impedance",
         {{"amplitude", 12500 / std::numbers::e / chart::ohm_per_unit},
          {"offset", 343000 / chart::ohm_per_unit},
          {"duration", 90}},
         [](double t, const ShapeSettings&, std::size_t) { return t * std::exp(1 - t); }},
    });
    return all;
}

const Shape& shape_named(std::string_view name) {
    const auto* shape = find_named(shapes(), name);
    if (shape == nullptr)
        fail(Cause::input, "there is no generator '{}'; {}", name, suggest(name, generator_shapes()));
    return *shape;
}

void check_setting(const std::string& shape, const std::string& name, double value) {
    const bool frequency = name == "frequency" || name == "from" || name == "to";
    if (frequency && !(value > 0 && value < chart::rate / 2)) {
        fail(Cause::input, "{}: {} must lie between 0 and {} Hz, not {}", shape, name, chart::rate / 2,
             value);
    }
    if (name == "duration" && !(value >= 0.1 && value <= longest_duration)) {
        fail(Cause::input, "{}: duration must lie between 0.1 and {} s, not {}", shape, longest_duration,
             value);
    }
    if (!std::isfinite(value) || (name == "edge" && value <= 0))
        fail(Cause::input, "{}: {} cannot be {}", shape, name, value);
}

}  // namespace

std::vector<std::string> generator_shapes() {
    return names_of(shapes());
}

Generator parse_generator(std::string_view text) {
    const auto colon = text.find(':');
    Generator generator{shape_named(trim(text.substr(0, colon))).name};
    if (colon == std::string_view::npos) return generator;
    for (const auto& setting : split(text.substr(colon + 1), ',')) {
        const auto parts = split(setting, '=');
        const auto value = parts.size() == 2 ? parse_prefixed(parts[1]) : std::nullopt;
        if (!value) fail(Cause::input, "{}: '{}' is not of the form name=number", generator.shape, setting);
        generator.settings[std::string(trim(parts[0]))] = *value;
    }
    return generator;
}

Generator complete(Generator generator, std::string_view channel) {
    const auto index = chart::index_of(channel);
    if (index == chart::channels.size()) {
        fail(Cause::input, "there is no channel '{}'; {}", channel,
             suggest(channel, {chart::channels.begin(), chart::channels.end()}));
    }
    ShapeSettings settings = shape_named(generator.shape).defaults;
    settings.insert({{"amplitude", 2000}, {"offset", chart::full_scale / 2}, {"duration", 160}});
    if (generator.shape == "sweep") {
        if (!generator.settings.contains("amplitude") && !generator.settings.contains("offset")) {
            const auto [low, high] = chart::reach[index];
            settings["amplitude"] = (high - low) / 2;
            settings["offset"] = (high + low) / 2;
        }
        settings["duration"] = (chart::full_scale + 1) / chart::rate;  // a unit a tick
    }
    for (const auto& [name, value] : generator.settings) {
        if (!settings.contains(name)) {
            fail(Cause::input, "{} has no setting '{}'; {}", generator.shape, name,
                 suggest(name, names_of(settings)));
        }
        check_setting(generator.shape, name, value);
        settings[name] = value;
    }
    return {generator.shape, settings};
}

Channel generate(const Generator& generator, std::string_view channel) {
    const auto settings = complete(generator, channel).settings;
    const auto& shape = shape_named(generator.shape);
    Channel result{.name = std::string(channel)};
    const long count = std::lround(settings.at("duration") * chart::rate);
    for (long i = 0; i < count; ++i) {
        const double unit =
            shape.unit(static_cast<double>(i) / chart::rate, settings, chart::index_of(channel));
        result.values.push_back(settings.at("offset") +
                                settings.at("amplitude") * std::clamp(unit, -1.0, 1.0));
    }
    return result;
}

std::vector<double> polyline(const std::vector<Knot>& knots) {
    if (knots.size() < 2 || knots.front().time != 0 || !(knots.back().time <= longest_duration)) {
        fail(Cause::input, "a path needs two points or more, from 0 s to at most {} s", longest_duration);
    }
    std::vector<double> values;
    for (std::size_t i = 1; i < knots.size(); ++i) {
        const auto& [from_time, from_level] = knots[i - 1];
        const auto& [to_time, to_level] = knots[i];
        if (!(to_time > from_time && to_time <= longest_duration))
            fail(Cause::input, "the times of a path must rise; {} s follows {} s", to_time, from_time);
        while (std::ssize(values) < std::lround(to_time * chart::rate)) {
            const double time = static_cast<double>(values.size()) / chart::rate;
            values.push_back(std::lerp(from_level, to_level,
                                       std::clamp((time - from_time) / (to_time - from_time), 0.0, 1.0)));
        }
    }
    return values;
}

}  // namespace calstation
