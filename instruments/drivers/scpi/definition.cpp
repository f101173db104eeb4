#include "instruments/drivers/scpi/definition.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/base/definition_library.hpp"
#include "instruments/base/link_keys.hpp"
#include "instruments/drivers/scpi/burst_definition.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/output_channels.hpp"
#include "instruments/protocols/scpi_command.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

double read_tolerance(const TomlValue& table) {
    const double tolerance = table.number("tolerance", 0);
    if (tolerance < 0) table.require("tolerance").refuse("it cannot be negative");
    return tolerance;
}

/// From { "OUTP?" = "1", "VOLT?" = { reply = "{offset}", tolerance = 0.001 } }.
std::vector<ExpectedReply> read_expected_replies(const std::optional<TomlValue>& table,
                                                 const std::vector<std::string>& names) {
    std::vector<ExpectedReply> replies;
    if (!table) return replies;
    for (const auto& query : table->keys()) {
        const auto entry = table->require(query);
        if (entry.is_table()) entry.allow({"reply", "tolerance"});
        const auto reply = entry.is_table() ? entry.require("reply") : entry;
        if (reply.is_list()) reply.refuse("one reply is needed here");
        replies.push_back({Commands(query, entry, names), Commands(reply, names),
                           entry.is_table() ? read_tolerance(entry) : 0});
    }
    return replies;
}

/// From one number for all channels, or a list with one for each.
std::vector<double> read_by_channel(const TomlValue& given, int channels) {
    const auto count = static_cast<std::size_t>(channels);
    auto numbers = given.is_list() ? given.numbers() : std::vector(count, given.number());
    if (numbers.size() != count)
        given.refuse(
            fmt::format("one number is needed here, or a list of {}, one for each channel", channels));
    return numbers;
}

/// From "OUTP?", or { ask = "SYST:STAT?", bit = [4, 5] }.
Question read_question(const TomlValue& given, int channels, const std::vector<std::string>& names) {
    if (!given.is_table()) return {Commands(given.text(), given, names)};
    given.allow({"ask", "bit", "byte"});
    Question question{Commands(given.require("ask").text(), given, names), {}, given.truth("byte", false)};
    for (const double bit : read_by_channel(given.require("bit"), channels)) {
        if (bit < 0 || bit > 31 || bit != std::floor(bit))
            given.require("bit").refuse("bits are from 0 to 31");
        question.bits.push_back(static_cast<int>(bit));
    }
    return question;
}

/// From one table, or a list of them, with some of these `keys`.
std::vector<Definition::Exchange> read_exchanges(const std::optional<TomlValue>& given, int channels,
                                                 const std::vector<std::string>& keys) {
    std::vector<Definition::Exchange> exchanges;
    if (!given) return exchanges;
    for (const auto& table : given->is_list() ? given->list() : std::vector{*given}) {
        table.allow(keys);
        auto& exchange = exchanges.emplace_back();
        const auto listed = table.find("channels");
        if (listed) exchange.channels = read_channel_numbers(*listed, channels);
        const bool has_channel = listed || std::ranges::count(keys, "channels") == 0;
        const auto names = has_channel ? std::vector<std::string>{"channel"} : std::vector<std::string>();
        exchange.commands = {table.find("command"), names};
        if (!exchange.commands.is_empty() && !table.find("query") && !table.find("reply")) continue;
        exchange.query = read_question(table.require("query"), channels, names);
        exchange.reply = table.require("reply").text();
    }
    return exchanges;
}

Commands read_select(const std::optional<TomlValue>& given) {
    if (!given) return {};
    Commands select(given->text(), *given, {"channel"});
    const auto first = ScpiCommand::parse_line(select.with({{"channel", "1"}})[0]);
    if (!select.has("channel") || first.size() != 1 || !first[0].only_selects_channel)
        given->refuse("INST:NSEL {channel}, or another form of INST with {channel} in it, is needed here");
    return select;
}

/// The fixture's `limits` may narrow what each channel reaches. One number limits them all.
std::vector<SafeRange> narrow_to_limits(std::vector<SafeRange> ranges,
                                        const std::optional<TomlValue>& limit) {
    if (!limit) return ranges;
    limit->allow({"min", "max"});
    const SafeRange widest{std::ranges::min(ranges, {}, &SafeRange::low).low,
                           std::ranges::max(ranges, {}, &SafeRange::high).high};
    const auto end_of = [&](const char* key, double usual) {
        const auto given = limit->find(key);
        return given ? read_by_channel(*given, static_cast<int>(ranges.size()))
                     : std::vector(ranges.size(), usual);
    };
    const auto lows = end_of("min", widest.low);
    const auto highs = end_of("max", widest.high);
    for (std::size_t i = 0; i < ranges.size(); ++i) {
        if (lows[i] > highs[i]) limit->refuse("min is above max");
        if (lows[i] < widest.low || highs[i] > widest.high)
            limit->refuse(fmt::format("the instrument reaches only {} to {}", widest.low, widest.high));
        ranges[i] = {std::max(ranges[i].low, lows[i]), std::min(ranges[i].high, highs[i])};
    }
    return ranges;
}

Definition::Reading read_reading(const TomlValue& table) {
    table.allow({"configure", "query", "unit", "prefix", "suffix", "field", "timeout", "scale", "range_query",
                 "valid", "accuracy", "resolution", "configure_replies", "auto_range"});
    Definition::Reading reading{Commands(table.find("configure"), {"range", "nplc"}),
                                Commands(table.require("query").text(), table.require("query"), {"channel"}),
                                canonical_unit(table.require("unit").text()),
                                table.text("prefix", ""),
                                table.text("suffix", ""),
                                static_cast<std::size_t>(std::clamp(table.number("field", 0), 0.0, 1e6)),
                                table.number("timeout", 5),
                                Scaling(table),
                                table.text("range_query", "")};
    if (reading.timeout <= 0) table.require("timeout").refuse("it must be positive");
    if (const auto valid = table.find("valid")) {
        reading.valid = valid->numbers();
        if (reading.valid.size() != 2 || reading.valid[0] >= reading.valid[1])
            valid->refuse("[low, high] is needed here");
    }
    if (const auto accuracy = table.find("accuracy")) reading.accuracies = read_accuracies(*accuracy);
    reading.resolution = table.number("resolution", 0);
    reading.configure_replies = read_expected_replies(table.find("configure_replies"), {"range", "nplc"});
    reading.auto_range = {table.find("auto_range"), {}};
    return reading;
}

void read_choices(const TomlValue& table, Definition::Control& control) {
    const auto choices = table.require("choices");
    const auto replies = table.find("replies").value_or(TomlValue());
    replies.allow(choices.keys());
    if (table.find("replies") && !table.find("query"))
        replies.refuse("they are the replies to a 'query', which is missing");
    for (const auto& choice : choices.keys()) {
        control.choices[choice] = choices.require(choice).text();
        control.replies[choice] = replies.text(choice, control.choices[choice]);
    }
}

/// The fixture's limits do not bind it: 0 V is a sound start for a supply that must give 4 to 6 V.
Value read_initial(const TomlValue& given, const Definition::Control& control,
                   const std::vector<SafeRange>& widest) {
    if (control.choices.empty()) {
        for (std::size_t i = 0; i < widest.size(); ++i) {
            if (given.number() < widest[i].low || given.number() > widest[i].high)
                given.refuse("it lies outside min and max");
            if (given.number() != 0 && given.number() > control.ranges[i].high)
                given.refuse("it is above the safe limit that the fixture gives");
        }
    } else if (!control.choices.contains(to_text(given.value()))) {
        given.refuse("it is not one of the choices; " +
                     suggest(to_text(given.value()), names_of(control.choices)));
    }
    return given.value();
}

/// Gives what each channel reaches.
std::vector<SafeRange> read_numeric_control(const TomlValue& table, int channels,
                                            Definition::Control& control) {
    const auto lows = read_by_channel(table.require("min"), channels);
    const auto highs = read_by_channel(table.require("max"), channels);
    std::vector<SafeRange> widest(lows.size());
    for (std::size_t i = 0; i < lows.size(); ++i) {
        if (lows[i] > highs[i]) table.refuse("min is above max");
        widest[i] = {lows[i], highs[i]};
    }
    control.tolerance = read_tolerance(table);
    if (const auto accuracy = table.find("accuracy")) control.accuracies = read_accuracies(*accuracy);
    if (const auto decimals = table.find("decimals")) {
        if (decimals->number() < 0 || decimals->number() > 12) decimals->refuse("0 to 12 is needed here");
        control.decimals = static_cast<int>(decimals->number());
    }
    return widest;
}

/// `whole` has its channels and its `select` already.
Definition::Control read_control(const Definition& whole, const TomlValue& table,
                                 const std::optional<TomlValue>& limit) {
    Definition::Control control{Commands(table.require("command"), {"value", "channel"}),
                                table.text("unit", "")};
    if (!control.commands.has("value")) table.require("command").refuse("{value} must stand in it");
    const bool names_channel = control.commands.has("channel");
    control.has_channels = names_channel || (!whole.select.is_empty() && !table.truth("all_channels", false));
    const int channels = control.has_channels ? whole.channels : 1;
    std::vector<std::string> keys = {"command", "query", "initial", "measuring", "repeat", "all_channels"};
    std::vector<SafeRange> widest;
    if (table.find("choices")) {
        keys.insert(keys.end(), {"choices", "replies"});
        table.allow(keys);
        read_choices(table, control);
    } else {
        keys.insert(keys.end(), {"unit", "min", "max", "tolerance", "accuracy", "decimals"});
        table.allow(keys);
        widest = read_numeric_control(table, channels, control);
        control.ranges = narrow_to_limits(widest, limit);
    }
    if (const auto query = table.find("query")) {
        control.query = read_question(
            *query, channels,
            control.has_channels ? std::vector<std::string>{"channel"} : std::vector<std::string>());
        const bool has_bit_for_each = query->is_table() && query->require("bit").is_list();
        if (names_channel && whole.select.is_empty() && !control.query.text.has("channel") &&
            !has_bit_for_each)
            query->refuse("{channel} must stand in it, as it does in the command");
    }
    if (const auto initial = table.find("initial")) control.initial = read_initial(*initial, control, widest);
    control.is_measuring = table.truth("measuring", false);
    control.can_repeat = table.truth("repeat", true);
    if (control.is_measuring && !control.can_repeat)
        table.require("repeat").refuse("a measuring setting is applied again whenever it is needed");
    return control;
}

}  // namespace

Commands::Commands(const std::optional<TomlValue>& given, const std::vector<std::string>& names) {
    if (!given) return;
    for (const auto& each : given->is_list() ? given->list() : std::vector{*given})
        add(each.text(), each, names);
}

Commands::Commands(const std::string& form, const TomlValue& place, const std::vector<std::string>& names) {
    add(form, place, names);
}

void Commands::add(const std::string& form, const TomlValue& place, const std::vector<std::string>& names) {
    Values blanks;
    for (const auto& name : names) blanks[name] = "";
    forms_.push_back(form);
    if (with(blanks).back().find_first_of("{}\r\n") == std::string::npos) return;
    place.refuse(names.empty()
                     ? "a plain command is needed here, with no {name} in it; write one for each channel"
                     : "only {" + join(names, "}, {") + "} can stand in this command");
}

std::vector<std::string> Commands::with(const Values& values) const {
    auto commands = forms_;
    for (auto& command : commands) {
        for (const auto& [name, value] : values) {
            const auto mark = "{" + name + "}";
            for (auto at = command.find(mark); at != std::string::npos;
                 at = command.find(mark, at + value.size()))
                command.replace(at, mark.size(), value);
        }
    }
    return commands;
}

Commands Commands::followed_by(const Commands& others) const {
    auto both = *this;
    both.forms_.insert(both.forms_.end(), others.forms_.begin(), others.forms_.end());
    return both;
}

Commands Commands::replacing(const std::string& name, const Commands& others) const {
    auto rest = *this;
    const auto mark = "{" + name + "}";
    std::erase_if(rest.forms_, [&](const std::string& form) { return form.find(mark) != std::string::npos; });
    return rest.followed_by(others);
}

std::optional<double> Definition::Reading::parse(const std::string& reply) const {
    const auto fields = field == 0 ? std::vector{reply} : split(reply, ',');
    if (field > fields.size()) return {};
    auto text = trim(fields[field == 0 ? 0 : field - 1]);
    if (text.size() < prefix.size() + suffix.size() || !text.starts_with(prefix) || !text.ends_with(suffix))
        return {};
    const auto raw = parse_number(text.substr(prefix.size(), text.size() - prefix.size() - suffix.size()));
    if (!raw) return {};
    return value_of(*raw);
}

double Definition::Reading::value_of(double raw) const {
    const double value = scaling(raw);
    return valid.empty() || (value >= valid[0] && value <= valid[1]) ? value : std::copysign(9.9e37, value);
}

Definition::Definition(const InstrumentSetup& setup, const std::string& kind) {
    const auto& root = setup.definition;
    auto keys = link_keys();
    keys.insert(keys.end(),
                {"model", "setup", "safe", "safe_replies", "auto_range", "channels", "readings", "settings",
                 "waves", "wave_replies", "select", "start", "status", "settle", "switch", "burst"});
    std::ranges::copy(definition_header_keys(), std::back_inserter(keys));
    root.allow(keys);
    const auto each_of = [&](const char* name, const auto& take) {
        const auto table = root.find(name).value_or(TomlValue());
        for (const auto& key : table.keys()) take(key, table.require(key));
    };
    model = root.text("model", "");
    setup_commands = {root.find("setup"), {}};
    if (!root.find("safe"))
        root.refuse(
            "'safe' is missing: list the commands that leave it unable to do harm, or write safe = []");
    safe = {root.find("safe"), {}};
    auto_range = root.text("auto_range", "DEF");
    channels = static_cast<int>(std::clamp(root.number("channels", 1), 1.0, 16.0));
    select = read_select(root.find("select"));
    start = read_exchanges(root.find("start"), channels, {"command", "query", "reply", "channels"});
    const auto status = root.find("status").value_or(TomlValue());
    status.allow({"limiting", "tripped", "clear"});
    limiting = read_exchanges(status.find("limiting"), channels, {"query", "reply"});
    tripped = read_exchanges(status.find("tripped"), channels, {"query", "reply"});
    clear_trip = {status.find("clear"), {"channel"}};
    each_of("safe_replies",
            [&](const std::string& query, const TomlValue& reply) { safe_replies[query] = reply.text(); });
    each_of("readings", [&](const std::string& name, const TomlValue& table) {
        readings.emplace(name, read_reading(table));
    });
    const auto own_kind = root.text("kind", kind);
    if (root.find("burst") && (own_kind == "supply" || own_kind == "load"))
        root.require("burst").refuse("a " + own_kind + " is read one sample at a time; take this table out");
    bursts = read_burst_ways(root.find("burst"), readings);
    // In any other kind the settings cannot be adjusted, and the kind itself says which limits it has.
    const auto limits = setup.settings.find("limits").value_or(TomlValue());
    const auto limit_names =
        kind == "scpi" ? root.find("settings").value_or(TomlValue()).keys() : limits.keys();
    limits.allow(limit_names);
    each_of("settings", [&](const std::string& name, const TomlValue& table) {
        controls.emplace(name, read_control(*this, table, limits.find(name)));
    });
    each_of("waves", [&](const std::string& shape, const TomlValue& commands) {
        if (shape != "off" && std::ranges::count(FunctionGenerator::Wave::shapes(), shape) == 0)
            commands.refuse("there are: off, " + join(FunctionGenerator::Wave::shapes()));
        waves[shape] = {commands, {"channel", "offset", "amplitude", "frequency"}};
    });
    each_of("wave_replies", [&](const std::string& shape, const TomlValue& table) {
        if (!waves.contains(shape)) table.refuse("there is no such wave; " + suggest(shape, names_of(waves)));
        wave_replies[shape] = read_expected_replies(table, {"channel", "offset", "amplitude", "frequency"});
    });
    if (kind == "bath") root.require("settings").require("temperature").require("min");
    if (kind == "generator") root.require("waves").require("off");
    // Whatever it is needed as, a supply or a load must have its outputs in its safe state.
    if ((kind == "supply" || kind == "load") && own_kind != kind)
        root.require("kind").refuse(fmt::format("the procedure needs '{}' as a {}", setup.role, kind));
    if (own_kind == "supply" || own_kind == "load") complete_as_power(setup, own_kind, own_kind == kind);
}

}  // namespace calstation
