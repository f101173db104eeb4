#include "reports/coefficients.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include <nlohmann/json.hpp>
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/core/unicode_text.hpp"

namespace calstation::report {

namespace {

void require_calibrations(const Record& record) {
    const auto id = short_id(record.header.id);
    if (record.calibrations.empty()) fail(Cause::input, "run {} has no calibration to export", id);
    if (record.outcome.verdict != Verdict::pass)
        fail(Cause::input, "run {} did not pass, so its coefficients must not go into a unit", id);
}

/// The text as a C comment, without whatever could end the comment or join the next line to it.
std::string commented(const std::string& given) {
    auto text = with_controls_spelled_out(given);
    std::ranges::replace_if(
        text, [](char letter) { return letter == '*' || letter == '\\' || letter == '?'; }, '_');
    return "/* " + text + " */\n";
}

/// Makes the names of a C header's macros, and keeps them distinct.
class Identifiers {
public:
    /// A new one each time, even for names that differ only in what C cannot spell.
    std::string make(const std::string& name) {
        auto word = "CAL_" + upper(name);
        for (char& letter : word)
            letter = std::isalnum(static_cast<unsigned char>(letter)) != 0 ? letter : '_';
        while (!taken_.insert(word).second) word += '_';
        return word;
    }

private:
    std::set<std::string> taken_;
};

std::string formula_of(const std::string& model) {
    if (model == "poly") return "y = C0 + C1 x + C2 x^2 + ...";
    if (model == "beta") return "1 / (y + 273.15) = 1 / 298.15 + ln(x / R25) / BETA";
    if (model == "steinhart-hart") return "1 / (y + 273.15) = A + B ln(x) + C ln(x)^3";
    return "The procedure says how these are used";
}

}  // namespace

std::string coefficients_json(const Record& record) {
    require_calibrations(record);
    const auto& header = record.header;
    Json json = {{"run", header.id},
                 {"serial", header.serial},
                 {"procedure", header.procedure.name},
                 {"simulated", header.simulated},
                 {"calibrations", Json::array()}};
    for (const auto& calibration : record.calibrations)
        json["calibrations"].push_back(calibration_json(calibration));
    return dump(json, 2) + "\n";
}

std::string c_header(const Record& record) {
    require_calibrations(record);
    const auto& header = record.header;
    Identifiers identifiers;
    const auto guard = identifiers.make(header.procedure.name + "_H");
    auto text = commented(fmt::format("Unit {}, calibrated by {} {} in run {}.",
                                      header.serial.empty() ? "with no serial number" : header.serial,
                                      header.procedure.name, header.procedure.version, header.id));
    if (header.simulated)
        text += commented("SIMULATED: these come from the virtual bench, and fit no real unit.");
    text += fmt::format("#ifndef {0}\n#define {0}\n\n#define {1} {2:d}\n", guard,
                        identifiers.make(header.procedure.name + "_SIMULATED"), header.simulated);

    for (const auto& each : record.calibrations) {
        const auto define = [&](const std::string& name, double value) {
            text += fmt::format("#define {} ({:.16e})\n", identifiers.make(each.name + "_" + name), value);
        };
        text += "\n" + commented(fmt::format("{}, of {}{}", each.name, each.date,
                                             each.due.empty() ? "" : ", due " + each.due));
        text += commented(formula_of(each.model) + (each.x_unit.empty() ? "" : "; x in " + each.x_unit) +
                          (each.y_unit.empty() ? "" : "; y in " + each.y_unit));
        for (std::size_t i = 0; i < each.names.size(); ++i) define(each.names[i], each.coefficients[i]);
        define("X_MIN", each.low);
        define("X_MAX", each.high);
    }
    return text + "\n#endif\n";
}

}  // namespace calstation::report
