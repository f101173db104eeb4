#include "station/core/uncertainty_json.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace calstation {
namespace {

double dof_in(const Json& json) {
    return json.at("dof").is_null() ? INFINITY : json.at("dof").get<double>();
}

}  // namespace

Json uncertainty_json(const Uncertainty& uncertainty) {
    Json json = {{"standard", uncertainty.standard},
                 {"expanded", uncertainty.expanded},
                 {"coverage_factor", uncertainty.coverage_factor},
                 {"probability", uncertainty.probability},
                 {"dof", uncertainty.dof},
                 {"budget", Json::array()}};
    for (const auto& line : uncertainty.budget) {
        json["budget"].push_back({{"source", line.source},
                                  {"distribution", line.distribution},
                                  {"contribution", line.contribution},
                                  {"dof", line.dof}});
    }
    if (const auto& check = uncertainty.monte_carlo) {
        json["monte_carlo"] = {{"trials", check->trials},     {"mean", check->mean},
                               {"standard", check->standard}, {"interval", check->interval},
                               {"shortest", check->shortest}, {"agrees", check->agrees}};
        if (check->decides) json["monte_carlo"]["decides"] = true;
    }
    return json;
}

Uncertainty parse_uncertainty(const Json& json) {
    Uncertainty uncertainty{json.at("standard"), dof_in(json), json.at("probability"),
                            json.at("coverage_factor"), json.at("expanded")};
    for (const auto& line : json.at("budget"))
        uncertainty.budget.push_back(
            {line.at("source"), line.at("distribution"), line.at("contribution"), dof_in(line)});
    if (const auto check = json.find("monte_carlo"); check != json.end()) {
        using Ends = std::array<double, 2>;
        uncertainty.monte_carlo = {check->at("trials"),
                                   check->at("mean"),
                                   check->at("standard"),
                                   check->at("interval").get<Ends>(),
                                   check->at("shortest").get<Ends>(),
                                   check->at("agrees"),
                                   check->value("decides", false)};
    }
    return uncertainty;
}

Json decision_json(const Decision& decision) {
    return {{"rule", decision.rule},
            {"statement", decision.statement()},
            {"guard_band", decision.guard_band},
            {"tur", decision.ratio ? Json(*decision.ratio) : Json()},
            {"conformance", decision.conformance}};
}

Decision parse_decision(const Json& json) {
    const std::string statement = json.at("statement");
    Decision decision{json.at("rule"),
                      json.at("guard_band"),
                      statement.ends_with("pass"),
                      statement.starts_with("conditional"),
                      {},
                      json.at("conformance")};
    if (!json.at("tur").is_null()) decision.ratio = json.at("tur").get<double>();
    return decision;
}

Json calibration_json(const Calibration& calibration) {
    Json json = {{"name", calibration.name},
                 {"model", calibration.model},
                 {"names", calibration.names},
                 {"coefficients", calibration.coefficients},
                 {"covariance", calibration.covariance},
                 {"dof", calibration.dof},
                 {"range", {calibration.low, calibration.high}},
                 {"x_unit", calibration.x_unit},
                 {"y_unit", calibration.y_unit},
                 {"date", calibration.date},
                 {"due", calibration.due},
                 {"standards", calibration.standards}};
    if (const auto& scatter = calibration.scatter)
        json["scatter"] = {{"standard", scatter->standard}, {"dof", scatter->dof}};
    if (const auto& drift = calibration.drift)
        json["drift"] = {{"percent", drift->percent}, {"offset", drift->offset}};
    if (calibration.step) json["step"] = *calibration.step;
    if (!calibration.equation.empty()) json["equation"] = calibration.equation;
    if (!calibration.x_name.empty()) json["x_name"] = calibration.x_name;
    if (!calibration.y_name.empty()) json["y_name"] = calibration.y_name;
    if (!calibration.units.empty()) json["units"] = calibration.units;
    return json;
}

Calibration parse_calibration(const Json& json) {
    Calibration calibration{json.at("name"),         json.at("model"),       json.at("names"),
                            json.at("coefficients"), json.at("covariance"),  dof_in(json),
                            json.at("range").at(0),  json.at("range").at(1), json.at("x_unit"),
                            json.at("y_unit"),       json.at("date"),        json.at("due"),
                            json.at("standards")};
    if (const auto scatter = json.find("scatter"); scatter != json.end())
        calibration.scatter = {scatter->at("standard"), dof_in(*scatter)};
    if (const auto drift = json.find("drift"); drift != json.end())
        calibration.drift = {drift->at("percent"), drift->at("offset")};
    if (json.contains("step")) calibration.step = json.at("step").get<std::size_t>();
    calibration.equation = json.value("equation", "");
    calibration.x_name = json.value("x_name", "");
    calibration.y_name = json.value("y_name", "");
    calibration.units = json.value("units", std::vector<std::string>());
    return calibration;
}

}  // namespace calstation
