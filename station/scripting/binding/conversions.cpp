#include "station/scripting/binding/conversions.hpp"

#include <algorithm>

#include "station/core/units.hpp"
#include "station/formats/known_channels.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/signal/clipping.hpp"

namespace calstation::lua {

/// Pushes a Trace.
template <>
struct Pusher<Trace> {
    static void push(lua_State* state, const Trace& trace) {
        push_table(state, "name", trace.name, "style", trace.style, "x", trace.x, "y", trace.y);
    }
};

/// Pushes a Panel.
template <>
struct Pusher<Panel> {
    static void push(lua_State* state, const Panel& panel) {
        push_table(state, "y_label", panel.y_label, "log_y", panel.log_y, "traces", panel.traces);
    }
};

namespace {

const std::vector<Field> waveform_fields = {
    {"rate: number", "Samples a second."},
    {"start?: number", "The time of the first sample, in s; 0 unless given."},
    {"source?: string", "Where it came from, for messages."},
    {"channels: table<string, number[]>", "The samples of each channel, by name."},
    {"units?: table<string, string>", "The unit of each channel, by name."},
};

const std::vector<Field> plot_fields = {
    {"x_label?: string", "The label of the x axis."},
    {"log_x?: boolean", "Makes the x axis logarithmic."},
    {"y_label?: string", "The label of the y axis."},
    {"log_y?: boolean", "Makes the y axis logarithmic."},
    {"traces?: Trace[]", "What is drawn."},
    {"panels?: Panel[]", "In place of `traces`: several plots, stacked over one x axis."},
};

const std::vector<Field> panel_fields = {
    {"y_label?: string", "The label of its y axis."},
    {"log_y?: boolean", "Makes its y axis logarithmic."},
    {"traces: Trace[]", "What is drawn in it."},
};

const std::vector<Field> trace_fields = {
    {"name?: string", "Its name in the legend."},
    {"style?: 'line'|'points'|'reference'|'limit'", "How it is drawn; as a line unless given."},
    {"x: number[]", "The x of each point."},
    {"y: number[]", "The y of each point."},
};

const std::vector<Field> system_fields = {
    {"numerator: number[]", "In falling powers of s."},
    {"denominator: number[]", "In falling powers of s. The first must not be 0."},
    {"delay?: number", "In s; 0 unless given."},
};

Panel read_panel(const Arg& table) {
    static const std::vector<std::string> styles = {"line", "points", "reference", "limit"};
    Panel panel{.y_label = table["y_label"].text_or(""), .log_y = table["log_y"].truth_or(false)};
    for (const auto& entry : table["traces"].list()) {
        entry.allow(field_names(trace_fields));
        const auto style = entry["style"];
        const auto& trace = panel.traces.emplace_back(Trace{entry["name"].text_or(""),
                                                            styles[style ? style.choice(styles) : 0],
                                                            entry["x"].numbers(), entry["y"].numbers()});
        if (trace.x.size() != trace.y.size())
            fail(Cause::script, "the trace '{}' has {} x and {} y", trace.name, trace.x.size(),
                 trace.y.size());
    }
    return panel;
}

}  // namespace

void describe_shared_tables(Interpreter& interpreter) {
    interpreter.describe_type({.name = "Waveform",
                               .help = "Channels of equal length, sampled together at an even rate.",
                               .fields = waveform_fields});
    interpreter.describe_type(
        {.name = "Plot", .help = "A chart, for the report or the console.", .fields = plot_fields});
    interpreter.describe_type(
        {.name = "Panel", .help = "One of the stacked parts of a plot.", .fields = panel_fields});
    interpreter.describe_type(
        {.name = "Trace", .help = "One line or set of points in a plot.", .fields = trace_fields});
    interpreter.describe_type({.name = "System",
                               .help = "A linear system of order 32 at most, as its transfer function.",
                               .fields = system_fields});
}

Recording read_any_waveform(const Arg& table) {
    if (!table.is(LUA_TTABLE)) table.wrong_type("a waveform");
    table.allow(field_names(waveform_fields));
    Recording recording{.rate = table["rate"].number_within(1e-9, 1e12),
                        .start = table["start"].number_or(0),
                        .source = table["source"].text_or("")};
    const auto channels = table["channels"];
    const auto units = table["units"];
    auto names = channels.keys();
    std::ranges::stable_sort(names, {}, usual_place_of);
    for (const auto& name : names) {
        const auto& channel =
            recording.channels.emplace_back(Channel{name, units[name].text_or(""), channels[name].numbers()});
        if (channel.values.size() != recording.size()) {
            fail(Cause::script, "'{}' has {} samples, but '{}' has {}", name, channel.values.size(), names[0],
                 recording.size());
        }
    }
    if (recording.size() == 0) fail(Cause::script, "the waveform has no samples");
    return recording;
}

Recording read_waveform(const Arg& table) {
    auto recording = read_any_waveform(table);
    for (const auto& channel : recording.channels) {
        if (std::ranges::any_of(channel.values, is_overload))
            fail(Cause::refused, "there is an overload among the samples of '{}'; check the range",
                 channel.name);
    }
    return recording;
}

void check_for_flat_tops(lua_State* state, const Recording& recording, const Arg& options) {
    if (options["flat_tops"].truth_or(false)) return;
    for (const auto& channel : recording.channels) {
        if (const auto level = level_cut_flat(channel.values)) report_flat_top(state, channel, *level);
    }
}

void report_flat_top(lua_State* state, const Channel& channel, double level) {
    report_slip(state, fmt::format("'{}' is flat at {}, as if it were clipped; check the range, or give "
                                   "flat_tops = true if the signal itself is so",
                                   channel.name, with_unit(format_number(level), channel.unit)));
}

void Pusher<Recording>::push(lua_State* state, const Recording& recording) {
    std::map<std::string, std::string> units;
    for (const auto& channel : recording.channels) units[channel.name] = channel.unit;
    push_table(state, "rate", recording.rate, "start", recording.start, "source", recording.source, "units",
               units);
    lua_newtable(state);
    for (const auto& channel : recording.channels) {
        push_plain_values(state, channel.values, channel.unit);
        lua_setfield(state, -2, channel.name.c_str());
    }
    lua_setfield(state, -2, "channels");
}

Plot read_plot(const Arg& table) {
    table.allow(field_names(plot_fields));
    Plot plot{table["x_label"].text_or(""), table["log_x"].truth_or(false)};
    if (table["traces"] || !table["panels"]) plot.panels.push_back(read_panel(table));
    if (const auto panels = table["panels"]) {
        for (const auto& panel : panels.list()) {
            panel.allow(field_names(panel_fields));
            plot.panels.push_back(read_panel(panel));
        }
    }
    return plot;
}

void Pusher<Plot>::push(lua_State* state, const Plot& plot) {
    push_table(state, "x_label", plot.x_label, "log_x", plot.log_x, "panels", plot.panels);
}

TransferFunction read_system(const Arg& table) {
    if (!table.is(LUA_TTABLE)) table.wrong_type("a system");
    table.allow(field_names(system_fields));
    TransferFunction system{table["numerator"].numbers(), table["denominator"].numbers(),
                            table["delay"].number_or(0)};
    if (system.numerator.empty() || system.denominator.empty() || system.denominator[0] == 0 ||
        std::max(system.numerator.size(), system.denominator.size()) > 33)
        table.wrong_type("a system of order 32 at most, whose denominator does not begin with 0");
    return system;
}

void Pusher<TransferFunction>::push(lua_State* state, const TransferFunction& system) {
    push_table(state, "numerator", system.numerator, "denominator", system.denominator, "delay",
               system.delay);
}

std::vector<double> next_samples(Call& call) {
    const auto given = call.next("the samples");
    auto values = given.numbers();
    if (values.empty()) given.wrong_type("a list with something in it");
    if (std::ranges::any_of(values, is_overload))
        fail(Cause::refused, "there is an overload among the samples; check the range");
    return values;
}

double next_rate(Call& call) {
    return call.next("the rate").number_within(1e-9, 1e12);
}

}  // namespace calstation::lua
