#include "station/core/time_account.hpp"

#include <nlohmann/json.hpp>

#include "station/core/time_account_json.hpp"

namespace calstation {
namespace {

TimeShares parse_time_shares(const Json& json) {
    return {.instruments = json.value("instruments", std::map<std::string, double>()),
            .waiting = json.value("waiting", 0.0),
            .prompts = json.value("operator", 0.0),
            .sockets = json.value("sockets", 0.0),
            .station = json.value("station", 0.0)};
}

}  // namespace

double TimeShares::total() const {
    double sum = waiting + prompts + sockets + station;
    for (const auto& [role, seconds] : instruments) sum += seconds;
    return sum;
}

TimeShares& TimeShares::operator+=(const TimeShares& other) {
    for (const auto& [role, seconds] : other.instruments) instruments[role] += seconds;
    waiting += other.waiting;
    prompts += other.prompts;
    sockets += other.sockets;
    station += other.station;
    return *this;
}

Json time_shares_json(const TimeShares& shares) {
    Json json = Json::object();
    if (!shares.instruments.empty()) json["instruments"] = shares.instruments;
    if (shares.waiting > 0) json["waiting"] = shares.waiting;
    if (shares.prompts > 0) json["operator"] = shares.prompts;
    if (shares.sockets > 0) json["sockets"] = shares.sockets;
    if (shares.station > 0) json["station"] = shares.station;
    return json;
}

Json time_account_json(const TimeAccount& account) {
    Json steps = Json::array();
    for (const auto& [place, shares] : account.steps) {
        steps.push_back(time_shares_json(shares));
        steps.back()["place"] = place;
    }
    return {{"virtual", account.is_virtual},
            {"start", time_shares_json(account.start)},
            {"in_steps", time_shares_json(account.in_steps)},
            {"between_steps", time_shares_json(account.between_steps)},
            {"end", time_shares_json(account.end)},
            {"steps", std::move(steps)}};
}

TimeAccount parse_time_account(const Json& json) {
    TimeAccount account{.is_virtual = json.at("virtual"),
                        .start = parse_time_shares(json.at("start")),
                        .in_steps = parse_time_shares(json.at("in_steps")),
                        .between_steps = parse_time_shares(json.at("between_steps")),
                        .end = parse_time_shares(json.at("end"))};
    for (const auto& step : json.at("steps"))
        account.steps.push_back({step.at("place"), parse_time_shares(step)});
    return account;
}

}  // namespace calstation
