#include "instruments/drivers/scpi/defined_port.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "instruments/drivers/bursts/single_sample.hpp"
#include "instruments/links/block_header.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

bool gives_nothing_out(const Definition::Control& control, const Value& value) {
    if (control.choices.empty()) return std::get<double>(value) == 0;
    const auto choice = to_text(value);
    return choice == "false" || lower(choice) == "off" || is_same_reply(control.choices.at(choice), "0");
}

std::string number_as_sent(const Definition::Control& control, double number) {
    if (!control.decimals) return fmt::format("{}", number);
    return fmt::format("{:.{}f}", number == 0 ? 0 : number, *control.decimals);  // never "-0.000"
}

}  // namespace

DefinedPort::DefinedPort(const DriverContext& context)
    : context_(context),
      definition_(context.setup, context.kind),
      channels_(context, definition_.channels),
      scpi_(context, {}) {}

Identity DefinedPort::connect() {
    auto identity = scpi_.connect(definition_.model);
    for (const auto& command : definition_.setup_commands.with()) scpi_.command(command);
    return identity;
}

ReadBack DefinedPort::read_back(const std::string& name, const std::string& query, const std::string& reply,
                                double tolerance) {
    auto read_back = scpi_.read_back(name, query, {reply});
    const auto wanted = parse_number(reply);
    if (!wanted) return read_back;
    // "ON" may stand for 1, and "25.0 °C" is no less an answer than "25".
    read_back.accepts = [reply, wanted, tolerance](const std::string& answer) {
        const auto number = parse_number(trim(answer.substr(0, answer.find_last_of("0123456789.") + 1)));
        // The last term allows for the rounding of binary fractions.
        return is_same_reply(answer, reply) ||
               (number && std::abs(*number - *wanted) <= tolerance + 1e-9 * std::abs(*wanted));
    };
    // Noise spoils the start of a line, which is then asked for again.
    const auto is_answer = [this](const std::string& line) {
        return is_ascii(line.substr(0, 1)) && !scpi_.dialect().replies.is_acknowledgement(line);
    };
    read_back.ask = [this, query, is_answer] {
        return scpi_.query(query, {"the state of a setting", is_answer});
    };
    return read_back;
}

ReadBack DefinedPort::read_back(const std::string& name, const Question& question, int channel,
                                const std::string& reply, double tolerance) {
    const auto query = question.text.with(values_for(channel))[0];
    auto found = read_back(name, query, reply, tolerance);
    if (question.bits.empty()) return found;
    const auto is_word = [](const std::string& line) { return parse_whole(line).has_value(); };
    const Dialogue::Reply word{.what = "a word of status", .fits = is_word, .is_byte = question.is_byte};
    found.ask = [this, query, word, bit = question.bits.at(static_cast<std::size_t>(channel - 1))] {
        return std::to_string((parse_whole(scpi_.query(query, word)).value_or(0) >> bit) & 1);
    };
    return found;
}

ReadBack DefinedPort::read_back_of(const Definition::Exchange& exchange, int channel) {
    return read_back("", exchange.query, channel, exchange.reply, 0);
}

void DefinedPort::select(int channel) {
    if (!definition_.select.is_empty())
        context_.settings.request(setting_from(definition_.select, {}, values_for(channel)));
}

double DefinedPort::read(const Definition::Reading& reading, int channel) {
    select(channel);
    const auto question = reading.query.with(values_for(channel))[0];
    const auto parse = [&](const std::string& line) { return reading.parse(line); };
    const auto is_block = [](const std::string& line) { return find_block(line) == 0; };
    const auto is_of_burst = [&](const std::string& line) {
        return !definition_.bursts.empty() &&
               (is_block(line) || samples_in_line(line, split(line, ',').size(), parse).has_value());
    };
    const auto refuse = [&](const std::string& line) {
        scpi_.context().fail(
            Cause::instrument,
            "the reply to {} is {}, where one number is needed; 'restore' in its [burst] must set "
            "it back to single readings in text, and no raw command may undo that",
            question, is_block(line) ? "a block of binary data" : counted(split(line, ',').size(), "number"));
    };
    return query_sample(scpi_, question,
                        {"a number in the form that its definition gives", is_of_burst, reading.timeout},
                        parse, refuse);
}

std::string DefinedPort::setting_name(const std::string& name, int channel) const {
    const bool has_channels = named(definition_.controls, "setting", name).has_channels;
    const auto whole = has_channels ? fmt::format("{}@{}", name, channel) : name;
    return name == Setting::mode ? "setting " + whole : whole;  // "mode" is the chosen reading
}

Setting DefinedPort::setting_from(const Commands& commands, const std::vector<ExpectedReply>& replies,
                                  const Commands::Values& values) {
    Setting setting{.commands = commands.with(values)};
    setting.apply = [this, lines = setting.commands] {
        for (const auto& line : lines) scpi_.command(line);
    };
    for (const auto& expected : replies) {
        const auto query = expected.query.with(values)[0];
        setting.read_backs.push_back(
            read_back("reply to " + query, query, expected.reply.with(values)[0], expected.tolerance));
    }
    return setting;
}

Setting DefinedPort::unchecked_control_setting(const std::string& name, const Value& value, int channel) {
    const auto& control = definition_.controls.at(name);
    const bool is_choice = !control.choices.empty();
    const auto text = is_choice ? to_text(value) : fmt::format("{}", std::get<double>(value));
    const auto sent =
        is_choice ? named(control.choices, "choice", text) : number_as_sent(control, std::get<double>(value));
    const Commands::Values values = {{"value", sent}, {"channel", std::to_string(channel)}};

    // One that is for all channels selects the first, so that the bench always finds it on the same one.
    auto setting = setting_from(definition_.select.followed_by(control.commands), {}, values);
    setting.purpose = control.is_measuring ? Setting::Purpose::measuring : Setting::Purpose::source;
    setting.name = setting_name(name, channel);
    setting.value = with_unit(text, control.unit);
    setting.is_switch = is_choice;
    setting.is_off = gives_nothing_out(control, value);
    setting.can_repeat = control.can_repeat;
    if (!control.query.text.is_empty()) {
        setting.read_backs = {read_back(setting.name, control.query, channel,
                                        is_choice ? control.replies.at(text) : sent, control.tolerance)};
    }
    const bool is_of_one_channel = control.has_channels || !context_.setup.channel_selections.empty();
    if (is_of_one_channel && control.initial && !control.is_measuring &&
        gives_nothing_out(control, *control.initial)) {
        setting.switch_off = [this, name, channel, initial = *control.initial] {
            context_.settings.request(setting_of_run(name, initial, channel));
        };
    }
    return setting;
}

Setting DefinedPort::setting_of_run(const std::string& name, const Value& value, int channel) {
    auto setting = unchecked_control_setting(name, value, channel);
    setting.is_private = definition_.controls.at(name).has_channels && channels_.belong_to_socket();
    if (!definition_.is_power || name != "output" || !setting.is_off) return setting;
    // Blind first, so that neither a late reply nor an old entry of the error queue holds it up.
    setting.apply = [this, lines = setting.commands, send_and_confirm = setting.apply] {
        scpi_.set_reply_may_be_pending(true);
        for (const auto& line : lines) scpi_.write(line);
        send_and_confirm();
    };
    return setting;
}

Setting DefinedPort::control_setting(const std::string& name, const Value& value,
                                     std::optional<int> channel) {
    const auto& control = named(definition_.controls, "setting", name);
    if (channel && !control.has_channels)
        context_.fail(Cause::refused, "{} takes no channel, since its command has no {{channel}}", name);
    const int chosen = control.has_channels ? channels_.choose(channel) : 1;
    if (control.choices.empty()) {
        const auto* number = std::get_if<double>(&value);
        if (number == nullptr)
            context_.fail(Cause::refused, "{} takes a number, not '{}'", name, to_text(value));
        auto what = "a " + name;
        if (definition_.is_power) what = fmt::format("for channel {}, a setting", chosen);
        control.ranges.at(static_cast<std::size_t>(chosen - 1))
            .enforce(context_, what, *number, control.unit);
    }
    return setting_of_run(name, value, chosen);
}

std::vector<Setting> DefinedPort::outputs_off() {
    std::vector<Setting> settings;
    if (!definition_.is_power) return settings;
    const int count = definition_.controls.at("output").has_channels ? definition_.channels : 1;
    for (int channel = 1; channel <= count; ++channel) {
        settings.push_back(unchecked_control_setting("output", false, channel));
        settings.back().is_off = true;  // however its definition words that
    }
    return settings;
}

void DefinedPort::make_start_exchange(const Definition::Exchange& exchange, int channel) {
    const auto commands =
        exchange.channels.empty() ? exchange.commands : definition_.select.followed_by(exchange.commands);
    for (const auto& line : commands.with(values_for(channel))) scpi_.command(line);
    if (exchange.query.text.is_empty()) return;
    const auto read_back = read_back_of(exchange, channel);
    if (const auto answer = read_back.ask(); !read_back.accepts(answer))
        context_.fail(Cause::instrument,
                      "{} gives '{}', where a run must start with '{}'; reset it at its front panel",
                      read_back.query, printable(answer), read_back.wanted);
}

std::vector<std::string> DefinedPort::selections() const {
    const auto& given = context_.setup.channel_selections;
    return given.empty() ? std::vector<std::string>{""} : given;
}

std::vector<Setting> DefinedPort::initial_settings() {
    std::vector<Setting> settings;
    // Only once: after a lost link it would undo what the run has set since, such as a protection.
    const bool needs_start = !has_started_ && !definition_.start.empty();
    const auto start = [this] {
        has_started_ = true;
        for (const auto& exchange : definition_.start) {
            for (const int channel : exchange.channels.empty() ? std::vector{1} : exchange.channels)
                make_start_exchange(exchange, channel);
        }
    };
    for (const auto& selection : selections()) {
        if (!selection.empty())
            settings.push_back(
                {.apply = [this, selection] { scpi_.command(selection); }, .commands = {selection}});
        if (needs_start) settings.push_back({.name = "the start", .apply = start});
        for (const bool switches : {false, true}) {  // so that no output comes on at another's level
            for (const auto& [name, control] : definition_.controls) {
                if (!control.initial || control.choices.empty() == switches) continue;
                for (int channel = 1; channel <= (control.has_channels ? definition_.channels : 1); ++channel)
                    settings.push_back(unchecked_control_setting(name, *control.initial, channel));
            }
        }
    }
    return settings;
}

std::vector<std::string> DefinedPort::unconfirmed_settings() const {
    std::vector<std::string> names;
    for (const auto& [name, control] : definition_.controls) {
        if (control.query.text.is_empty()) names.push_back(name);
    }
    for (const auto& [name, reading] : definition_.readings) {
        if (!reading.configure.is_empty() && reading.configure_replies.empty())
            names.push_back("mode " + name);
    }
    for (const auto& [shape, commands] : definition_.waves) {
        if (!definition_.wave_replies.contains(shape)) names.push_back("wave " + shape);
    }
    if (!definition_.safe.is_empty() && definition_.safe_replies.empty() && !definition_.is_power)
        names.emplace_back("safe state");
    return names;
}

std::vector<std::string> DefinedPort::safe_messages(const std::vector<Setting>& own) const {
    std::vector<std::string> lines;
    for (const auto& setting : own) {
        if (setting.is_off) std::ranges::copy(setting.commands, std::back_inserter(lines));
    }
    std::ranges::copy(definition_.safe.with(), std::back_inserter(lines));
    for (const auto& setting : own) {
        if (!setting.is_off) std::ranges::copy(setting.commands, std::back_inserter(lines));
    }
    std::vector<std::string> messages;
    for (const auto& selection : selections()) {
        if (!selection.empty() && !lines.empty()) messages.push_back(scpi_.message(selection));
        for (const auto& line : lines) messages.push_back(scpi_.message(line));
    }
    return messages;
}

void DefinedPort::confirm_safe(const std::vector<Setting>& own) {
    std::vector<ReadBack> read_backs;
    read_backs.reserve(definition_.safe_replies.size());
    for (const auto& [query, reply] : definition_.safe_replies)
        read_backs.push_back(read_back("", query, reply, 0));
    for (const auto& setting : own) {
        for (auto each : setting.read_backs) {
            if (!definition_.select.is_empty()) {
                each.ask = [this, selection = setting.commands[0], ask = each.ask] {
                    scpi_.command(selection);
                    return ask();
                };
            }
            read_backs.push_back(std::move(each));
        }
    }
    if (read_backs.empty() && scpi_.dialect().is_silent_after_commands() && !safe_messages(own).empty()) {
        context_.fail(Cause::instrument,
                      "nothing shows that it has taken its safe commands; give its definition safe_replies, "
                      "good_replies or an identity_query");
    }
    for (const auto& each : read_backs) {
        if (const auto answer = each.ask(); !each.accepts(answer))
            context_.fail(Cause::instrument, "its reply to {} is '{}', where '{}' would show that it is safe",
                          each.query, printable(answer), each.wanted);
    }
}

void DefinedPort::make_safe(const std::vector<Setting>& own) {
    // Each is sent whatever became of the others.
    std::optional<Error> problem;
    for (const auto& message : safe_messages(own)) {
        const auto line = message.substr(0, message.size() - scpi_.message("").size());
        try {
            if (problem) {
                scpi_.write(line);
            } else {
                scpi_.command(line);
            }
        } catch (const Error& error) {
            if (!problem) problem = error;
        }
    }
    if (problem) throw Error(*problem);
    for (const auto& selection : selections()) {
        if (!selection.empty()) scpi_.command(selection);
        confirm_safe(own);
    }
}

}  // namespace calstation
