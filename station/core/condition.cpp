#include "station/core/condition.hpp"

#include "station/core/text.hpp"

namespace calstation {

std::string describe(const Condition& condition) {
    const auto words = [](Conformity conformity) {
        return std::string(conformity == Conformity::in ? "in tolerance" : "out of tolerance");
    };
    std::vector<std::string> parts;
    if (condition.as_found != Conformity::not_judged) parts.push_back("found " + words(condition.as_found));
    if (parts.empty() && condition.as_left == Conformity::not_judged) return "";
    parts.emplace_back(condition.adjusted ? "adjusted" : "not adjusted");
    if (condition.as_left != Conformity::not_judged) parts.push_back("left " + words(condition.as_left));
    const auto text = join(parts, "; ");
    return upper(text.substr(0, 1)) + text.substr(1) + ".";
}

}  // namespace calstation
