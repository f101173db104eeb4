#include "tests/support/rack.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <algorithm>
#include <utility>

#include "station/core/clock.hpp"

namespace calstation::test {

const char* const rack_supply_definition = R"toml(
safe = ["OUTP:ALL OFF"]
safe_replies = { "OUTP:ALL?" = "0" }
channels = 10
readings.volts = { query = "MEAS:VOLT?", unit = "V" }
[settings.volts]
command = "VOLT {value},(@{channel})"
query = "VOLT? (@{channel})"
unit = "V"
min = 0
max = 30
tolerance = 0.001
initial = 0
[settings.output]
command = "OUTP {value},(@{channel})"
query = "OUTP? (@{channel})"
choices = { true = "ON", false = "OFF" }
initial = false
)toml";

const char* const plain_supply_definition = R"toml(
safe = ["OUTP OFF"]
readings.volts = { query = "MEAS:VOLT?", unit = "V" }
settings.volts = { command = "VOLT {value}", unit = "V", min = 0, max = 30 }
settings.output = { command = "OUTP {value}", choices = { true = "ON", false = "OFF" } }
)toml";

RackSupply::RackSupply(sim::World& world) : ScpiTwin(world, {}, "") {
    on("[SOURce:]VOLTage", [this](const Arguments& arguments) {
        output_in(arguments).volts = std::min(number(arguments, 0, 30), highest_volts);
    });
    on("[SOURce:]VOLTage?",
       [this](const Arguments& arguments) { reply(fmt::format("{:.3f}", output_in(arguments).volts)); });
    on("OUTPut[:STATe]", [this](const Arguments& arguments) {
        auto& output = output_in(arguments);
        output.is_on = truth(arguments) || (is_welded && output.is_on);
    });
    on("OUTPut[:STATe]?",
       [this](const Arguments& arguments) { reply(output_in(arguments).is_on ? "1" : "0"); });
    on("OUTPut:ALL", [this](const Arguments& arguments) {
        for (auto& output : outputs) output.is_on = truth(arguments) || (is_welded && output.is_on);
    });
    on("OUTPut:ALL?", [this](const Arguments&) { reply(is_any_on() ? "1" : "0"); });
    on("MEASure:VOLTage?", [this](const Arguments& arguments) {
        const auto& output = output_in(arguments);
        reply(fmt::format("{:.3f}", output.is_on ? output.volts : 0));
    });
    on("INSTrument:NSELect", [this](const Arguments& arguments) {
        selected_ = static_cast<std::size_t>(number(arguments, 1, 10));
    });
    on("DISPlay:TEXT", [](const Arguments&) {});
    on("APPLy",
       [this](const Arguments& arguments) { outputs.at(selected_).volts = number(arguments, 0, 30); });
    on("CALibration", [this](const Arguments& arguments) { work_for(number(arguments, 0, 100)); });
    for (const auto* form : {"*RST", "MEMory:LOAD"}) {
        on(form, [this](const Arguments&) {
            outputs.fill({0, false});
            selected_ = 1;
        });
    }
}

bool RackSupply::is_any_on() const {
    return std::ranges::any_of(outputs, &Output::is_on);
}

RackSupply::Output& RackSupply::output_in(const Arguments& arguments) {
    if (arguments.empty() || !arguments.back().starts_with("(@")) return outputs.at(selected_);
    return outputs.at(std::stoul(arguments.back().substr(2)));
}

void RackSupply::obey(const std::string& line) {
    for (const auto& command : sim::commands_in_message(line))
        heard.push_back(command.substr(command.starts_with(':') ? 1 : 0));
    if (line == "*IDN?") return reply("Acme,PS10," + serial + ",1.0");
    if (acknowledge && line.find('?') == std::string::npos) {
        const auto word = acknowledge(line);
        acknowledgements_ += word + "\n";
        if (word != "OK") return;
    }
    ScpiTwin::obey(line);
}

std::string RackSupply::take_output() {
    auto bytes = std::exchange(acknowledgements_, {}) + ScpiTwin::take_output();
    return is_mute ? "" : bytes;
}

RackMultiplexer::RackMultiplexer(sim::World& world) : ScpiTwin(world, {}, "Acme,MUX8,M1,1.0") {
    on("ROUTe:CLOSe", [this](const Arguments& arguments) { input = std::stoi(arguments.at(0).substr(2)); });
    on("ROUTe:CLOSe:STATe?", [this](const Arguments&) { reply(fmt::format("(@{})", input)); });
}

RackMeter::RackMeter(sim::World& world) : ScpiTwin(world, {}, "Keysight Technologies,34461A,R1,A.03") {
    const auto configure = [this](const std::string& name, const Arguments& arguments) {
        function = name;
        range = arguments.empty() || arguments[0] == "DEF" ? 10 : number(arguments, 0, 1e8);
        if (stuck_range != 0) range = stuck_range;
        nplc = 10;
        has_high_impedance = false;
    };
    const auto take_reading = [this] {
        const double value = read();
        work_for(nplc / 500);
        reply(fmt::format("{:+.8E}", value));
    };
    for (const auto& [form, name] :
         {std::pair{"VOLTage[:DC]", "VOLT"}, {"RESistance", "RES"}, {"CURRent[:DC]", "CURR"}}) {
        const std::string node = form;
        on("CONFigure:" + node, [=, name = name](const Arguments& arguments) { configure(name, arguments); });
        on("MEASure:" + node + "?", [=, name = name](const Arguments& arguments) {
            configure(name, arguments);
            take_reading();
        });
        on("[SENSe:]" + node + ":NPLCycles",
           [this](const Arguments& arguments) { nplc = number(arguments, 0.02, 100); });
        on("[SENSe:]" + node + ":NPLCycles?",
           [this](const Arguments&) { reply(fmt::format("{:+.8E}", nplc)); });
        on("[SENSe:]" + node + ":RANGe?", [this](const Arguments&) { reply(fmt::format("{:+.8E}", range)); });
    }
    on("*RST", [=](const Arguments&) { configure("VOLT", {}); });
    on("READ?", [=](const Arguments&) { take_reading(); });
    on("[SENSe:]FUNCtion?", [this](const Arguments&) {
        if (questions_to_ignore-- <= 0) reply('"' + function + '"');
    });
    on("INPut:IMPedance:AUTO", [this](const Arguments& arguments) { has_high_impedance = truth(arguments); });
    on("DISPlay:TEXT", [](const Arguments&) {});
}

ServedRack::ServedRack() : thread_([this](const std::stop_token& stop) { serve(stop); }) {}

void ServedRack::hang_up() {
    const std::lock_guard lock(mutex_);
    for (auto& each : served_) {
        if (!each.port->baud()) each.port->cut();
    }
}

void ServedRack::serve(const std::stop_token& stop) {
    const double began = wall_seconds();
    while (!stop.stop_requested()) {
        poll(nullptr, 0, 1);
        const std::lock_guard lock(mutex_);
        world_.advance_to(wall_seconds() - began);
        for (auto& [twin, port] : served_) {
            port->was_opened();
            port->write(twin->take_output());
            twin->receive(port->read());
        }
    }
}

double seconds_until(const std::function<bool()>& holds, const std::string& what) {
    const double began = wall_seconds();
    while (!holds()) {
        if (wall_seconds() > began + 60) throw std::runtime_error("never came: " + what);
        poll(nullptr, 0, 2);
    }
    return wall_seconds() - began;
}

}  // namespace calstation::test
