#include "instruments/drivers/scpi/burst_definition.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/base/link_keys.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

void read_burst_commands(const TomlValue& table, BurstWay& way) {
    const std::vector<std::string> names = {"samples", "channel"};
    const auto one = [](const TomlValue& given, const std::vector<std::string>& allowed) {
        if (trim(given.text()).empty()) given.refuse("a command is needed here");
        return Commands(given.text(), given, allowed);
    };
    const Commands prepare(table.find("prepare"), names);
    const auto query = one(table.require("query"), names);
    if (!prepare.has("samples") && !query.has("samples"))
        table.refuse("{samples} must stand in 'prepare' or in 'query', to tell it how many to take");
    if (!prepare.is_empty() && !table.find("restore")) {
        table.refuse(
            "'restore' is missing: list the commands that make it give single readings again, or write "
            "restore = []");
    }
    for (const auto* key : {"restore", "abort"}) {
        if (!Commands(table.find(key), names).has("samples")) continue;
        table.require(key).refuse(
            "{samples} stands only in 'prepare', 'progress' and 'query'; to go back to single readings, "
            "write 1");
    }
    way.prepare = prepare.with();
    way.query = query.with()[0];
    way.restore = Commands(table.find("restore"), {}).with();
    if (const auto abort = table.find("abort")) way.abort = one(*abort, {}).with()[0];
    if (const auto progress = table.find("progress")) {
        if (prepare.is_empty())
            progress->refuse("it needs 'prepare', with the command that starts the burst");
        if (way.abort.empty())
            progress->refuse("it needs 'abort', the command that ends the burst at a Stop or a timeout");
        way.progress = one(*progress, names).with()[0];
    }
    way.takes_ctrl_c = table.truth("ctrl_c", false);
}

void read_burst_format(const TomlValue& table, BurstWay& way) {
    if (const auto format = table.find("format"))
        way.format = static_cast<BurstWay::Format>(read_choice(*format, {"text", "real32", "real64"}));
    const auto order = table.find("byte_order");
    if (order && !way.is_binary()) order->refuse(R"(it is only for the formats "real32" and "real64")");
    if (!order && way.is_binary()) {
        table.refuse(fmt::format(
            R"(the format "{}" is a block of binary numbers, for which 'byte_order' is missing: write "big" )"
            R"(if the most significant byte comes first, as after FORM:BORD NORM, or "little". Neither key )"
            R"(sends anything, so put FORM:DATA and FORM:BORD in 'prepare')",
            table.text("format", "")));
    }
    way.is_little_endian = order && read_choice(*order, {"big", "little"}) == 1;
}

void read_burst_readings(const TomlValue& table, const std::map<std::string, Definition::Reading>& readings,
                         BurstWay& way) {
    if (readings.empty()) table.refuse("a burst needs a reading; add [readings.NAME]");
    const auto given = table.find("readings");
    way.readings = given ? read_texts(*given) : names_of(readings);
    if (given && way.readings.empty()) given->refuse("name at least one, or leave this out for all of them");
    const auto& first = *readings.begin();
    for (const auto& [name, reading] : readings) {
        if (given || reading.query.with() == first.second.query.with()) continue;
        table.refuse(fmt::format(
            "'readings' is missing: {} and {} have different queries, so list those that this burst measures",
            first.first, name));
    }
    for (const auto& name : way.readings) {
        if (!readings.contains(name)) {
            table.require("readings")
                .refuse(fmt::format("there is no reading '{}'; {}", name, suggest(name, names_of(readings))));
        }
        if (readings.at(name).field == 0 || way.is_binary()) continue;
        table.refuse(
            fmt::format("the reading {} has a 'field', but commas part the samples of a burst; list the "
                        "others as 'readings'",
                        name));
    }
}

}  // namespace

std::vector<BurstWay> read_burst_ways(const std::optional<TomlValue>& given,
                                      const std::map<std::string, Definition::Reading>& readings) {
    std::vector<BurstWay> ways;
    if (!given) return ways;
    for (const auto& table : given->is_list() ? given->list() : std::vector{*given}) {
        table.allow({"prepare", "progress", "query", "restore", "abort", "ctrl_c", "memory", "format",
                     "byte_order", "readings"});
        auto& way = ways.emplace_back();
        read_burst_commands(table, way);
        read_burst_format(table, way);
        read_burst_readings(table, readings, way);
        const double memory = table.require("memory").number();
        if (!(memory >= 2) || memory != std::floor(memory))
            table.require("memory").refuse("the most samples that it can hold are needed here, 2 or more");
        way.memory = static_cast<std::size_t>(std::min(memory, 1e9));
    }
    return ways;
}

}  // namespace calstation
