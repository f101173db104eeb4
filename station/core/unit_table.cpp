#include "station/core/unit_table.hpp"

#include <fmt/format.h>
#include <udunits2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <numbers>
#include <utility>
#include <vector>

#include "station/core/base_units.hpp"
#include "station/core/error.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr std::size_t longest_unit = 60;
constexpr std::size_t most_remembered_units = 10000;

/// How a bench spells what UDUNITS-2 lacks, or spells otherwise. An empty meaning makes a label of what it
/// would misread, such as pH as picohenry.
const std::map<std::string, std::string, std::less<>> bench_spellings = {{"deg", "arc_degree"},
                                                                         {"mdeg", "0.001 arc_degree"},
                                                                         {"rev", "revolution"},
                                                                         {"RPM", "rpm"},
                                                                         {"bpm", "min-1"},
                                                                         {"Kohm", "kohm"},
                                                                         {"kilohm", "kohm"},
                                                                         {"megohm", "Mohm"},
                                                                         {"KHz", "kHz"},
                                                                         {"Nm", "N*m"},
                                                                         {"Nmm", "N*mm"},
                                                                         {"Ncm", "N*cm"},
                                                                         {"mNm", "mN*m"},
                                                                         {"lbF", "lbf"},
                                                                         {"kgF", "kgf"},
                                                                         {"ozF", "lbf/16"},
                                                                         {"ozf", "lbf/16"},
                                                                         {"gF", "gf"},
                                                                         {"PSI", "psi"},
                                                                         {"inH2O", "inch_H2O_39F"},
                                                                         {"mmH2O", "0.1 cmH2O"},
                                                                         {"Ah", "A*h"},
                                                                         {"mAh", "mA*h"},
                                                                         {"Wh", "W*h"},
                                                                         {"kWh", "kW*h"},
                                                                         {"umho", "uS"},
                                                                         {"thou", "mil"},
                                                                         {"secs", "s"},
                                                                         {"sek", "s"},
                                                                         {"mins", "min"},
                                                                         {"hrs", "h"},
                                                                         {"oz", "avoirdupois_ounce"},
                                                                         {"mv", "mV"},
                                                                         {"uv", "uV"},
                                                                         {"oC", "degC"},
                                                                         {"dB", ""},
                                                                         {"pH", ""},
                                                                         {"count", ""},
                                                                         {"counts", ""},
                                                                         {"bit", ""},
                                                                         {"bits", ""},
                                                                         {"byte", ""},
                                                                         {"bytes", ""},
                                                                         {"cycle", ""},
                                                                         {"cycles", ""},
                                                                         {"au", ""},
                                                                         {"AU", ""}};

/// A known unit: `scale` · (value + `origin`) is the value in the base units.
struct UnitMeaning {
    double scale = 1;
    double origin = 0;
    std::map<std::string, int> powers;  ///< of the base units, by their symbols
};

/// The text as UDUNITS-2 would write it; nothing for a label.
std::optional<std::string> in_udunits_spelling(std::string_view unit) {
    static const Pattern degrees(R"(\b[dD]eg[. ]? ?([CFK])\b)");
    static const Pattern parted_prefix(R"(^([numkKMG])[ -]ohm$)");
    static const Pattern kind_of_current(R"(^([numk]?[VA]) ?(dc|DC|ac|AC|rms|RMS)$)");
    auto text = degrees.replace(canonical_unit(unit), "deg$1");
    text = kind_of_current.replace(parted_prefix.replace(text, "$1ohm"), "$1");

    std::string spelt;
    for (std::size_t start = 0; start < text.size();) {
        const auto end = std::min(text.find_first_of("*/^() ", start), text.size());
        const auto word = text.substr(start, end - start);
        const auto found = bench_spellings.find(word);
        if (found != bench_spellings.end() && found->second.empty()) return {};
        spelt += found == bench_spellings.end() ? word : "(" + found->second + ")";
        spelt += text.substr(end, 1);
        start = end + 1;
    }
    return spelt;
}

ut_status read_meaning(const ut_unit* unit, void* meaning);

ut_status read_product(const ut_unit* /*unit*/, int count, const ut_unit* const* bases, const int* powers,
                       void* meaning) {
    for (int i = 0; i < count; ++i)
        static_cast<UnitMeaning*>(meaning)->powers[ut_get_symbol(bases[i], UT_ASCII)] = powers[i];
    return UT_SUCCESS;
}

ut_status read_base(const ut_unit* unit, void* meaning) {
    const int power = 1;
    return read_product(unit, 1, &unit, &power, meaning);
}

ut_status read_scaled(const ut_unit* /*unit*/, double scale, const ut_unit* underlying, double origin,
                      void* meaning) {
    static_cast<UnitMeaning*>(meaning)->scale = scale;
    static_cast<UnitMeaning*>(meaning)->origin = origin;
    return read_meaning(underlying, meaning);
}

ut_status read_meaning(const ut_unit* unit, void* meaning) {
    // Dates and logarithms, such as dBm, do not scale, so they stay labels.
    static const ut_visitor visitor = {
        read_base, read_product, read_scaled,
        [](const ut_unit*, const ut_unit*, double, void*) { return UT_MEANINGLESS; },
        [](const ut_unit*, double, const ut_unit*, void*) { return UT_MEANINGLESS; }};
    return ut_accept_visitor(unit, &visitor, meaning);
}

std::optional<UnitMeaning> ask_udunits(std::string_view unit) {
    static const ut_system* const system = [] {
        ut_set_error_message_handler(ut_ignore);
        return ut_read_xml(nullptr);
    }();
    if (system == nullptr)
        fail(Cause::refused, "the units of UDUNITS-2 cannot be read; install libudunits2-data");
    const auto spelt = in_udunits_spelling(unit);
    if (!spelt || spelt->find_first_of(std::string_view("\n\0", 2)) != std::string::npos) return {};
    const std::unique_ptr<ut_unit, void (*)(ut_unit*)> parsed(ut_parse(system, spelt->c_str(), UT_UTF8),
                                                              ut_free);
    UnitMeaning meaning;
    if (!parsed || read_meaning(parsed.get(), &meaning) != UT_SUCCESS) return {};
    if (!(meaning.scale > 1e-100 && meaning.scale < 1e100)) return {};
    return meaning;
}

/// Nothing for a label.
std::optional<UnitMeaning> meaning_of(std::string_view unit) {
    if (trim(unit).empty() || unit.size() > longest_unit) return {};
    static std::mutex mutex;  // the parser of UDUNITS-2 has global state
    static std::map<std::string, std::optional<UnitMeaning>, std::less<>> remembered;
    const std::lock_guard lock(mutex);
    if (const auto found = remembered.find(unit); found != remembered.end()) return found->second;
    if (remembered.size() == most_remembered_units) remembered.clear();
    return remembered[std::string(unit)] = ask_udunits(unit);
}

/// To 15 digits of `size`.
double without_last_bits(double value, double size) {
    if (!std::isnormal(value) || !std::isnormal(size)) return value;
    const auto lost =
        static_cast<int>(std::floor(std::log10(size)) - std::floor(std::log10(std::abs(value))));
    if (lost > 14) return 0;
    return parse_number(fmt::format("{:.{}e}", value, 14 - std::max(0, lost))).value_or(value);
}

/// Beside a temperature, C and F are not the coulomb and the farad.
std::string as_written_beside(std::string_view unit, std::string_view other) {
    const bool is_degrees = (unit == "C" || unit == "F") && is_temperature(other);
    return (is_degrees ? "deg" : "") + std::string(unit);
}

/// Beside Hz, a revolution counts as 1, and not as 2π.
void count_revolutions(UnitMeaning& meaning, std::string_view unit, const UnitMeaning& other) {
    if ((lower(unit) != "rpm" && unit != "rps") || other.powers.contains("rad")) return;
    meaning.powers.erase("rad");
    meaning.scale /= 2 * std::numbers::pi;
}

/// Each unit of a product such as "V/N/mm^2", with its power.
using UnitFactors = std::vector<std::pair<std::string, int>>;

void add_factors(UnitFactors& factors, const std::string& unit, int power) {
    const auto add = [&](const std::string& name, int exponent) {
        const auto known = std::ranges::find(factors, name, &UnitFactors::value_type::first);
        if (known != factors.end()) {
            known->second += exponent;
        } else if (name != "1") {
            factors.emplace_back(name, exponent);
        }
    };
    if (unit.find_first_of("() .") != std::string::npos) return add("(" + unit + ")", power);
    for (std::size_t start = 0; start < unit.size();) {
        const auto end = std::min(unit.find_first_of("*/", start), unit.size());
        const auto parts = split(unit.substr(start, end - start), '^');
        const double exponent = parts.size() == 2 ? parse_number(parts[1]).value_or(1) : 1;
        const int sign = start > 0 && unit[start - 1] == '/' ? -1 : 1;
        if (!parts.empty())
            add(parts[0], sign * power * static_cast<int>(std::clamp(exponent, -999.0, 999.0)));
        start = end + 1;
    }
}

std::string text_of_factors(const UnitFactors& factors) {
    std::vector<std::string> above;
    std::string below;
    for (const auto& [name, power] : factors) {
        const auto text = std::abs(power) == 1 ? name : fmt::format("{}^{}", name, std::abs(power));
        if (power > 0) above.push_back(text);
        if (power < 0) below.append("/").append(text);
    }
    return (above.empty() ? "1" : join(above, "*")) + below;
}

std::string simplest_name(const std::string& unit) {
    for (const std::string name : {"1", "V", "A", "ohm", "S", "W", "N", "Pa", "s", "Hz", "F"}) {
        if (!find_conversion(unit, name)) continue;
        for (const std::string prefix : {"", "p", "n", "u", "m", "k", "M", "G"}) {
            const auto conversion = find_conversion(unit, prefix + name);
            if (conversion && conversion->changes_nothing()) return prefix + name;
        }
    }
    return unit;
}

}  // namespace

double UnitConversion::operator()(double value) const {
    if (changes_nothing()) return value;
    // The offset is a difference of two larger numbers, so it has lost some digits.
    return without_last_bits(factor * value + offset,
                             std::max(std::abs(factor * value), 100 * std::abs(offset)));
}

std::optional<UnitConversion> find_conversion(std::string_view from, std::string_view to) {
    if (canonical_unit(from) == canonical_unit(to)) return UnitConversion();
    auto source = meaning_of(as_written_beside(from, to));
    auto target = meaning_of(as_written_beside(to, from));
    if (!source || !target) return {};
    count_revolutions(*source, from, *target);
    count_revolutions(*target, to, *source);
    if (source->powers != target->powers) return {};
    const double factor = source->scale / target->scale;
    const double offset = factor * source->origin - target->origin;
    // A factor that is round, such as 1000 or 1.8, is made exactly so. One such as 5/9 keeps all its bits.
    const double rounded = parse_number(fmt::format("{:.11e}", factor)).value();
    const bool is_round = std::abs(rounded / factor - 1) < 1e-14;
    return UnitConversion{is_round ? rounded : factor, offset};
}

std::optional<std::map<std::string, int>> base_powers(std::string_view unit) {
    const auto meaning = meaning_of(unit);
    if (!meaning) return {};
    return meaning->powers;
}

bool is_label(std::string_view unit) {
    return !meaning_of(unit);
}

bool is_ratio(std::string_view unit) {
    const auto meaning = meaning_of(unit);
    return meaning && meaning->powers.empty();
}

bool is_temperature(std::string_view unit) {
    const auto meaning = meaning_of(unit);
    return meaning && meaning->powers == std::map<std::string, int>{{"K", 1}};
}

bool is_shifted_scale(std::string_view unit) {
    const auto meaning = meaning_of(unit);
    return meaning && meaning->origin != 0;
}

std::optional<std::string> derive_unit(std::string_view first, std::string_view second, int power) {
    if (power == -1 && first == second) return "1";
    if (is_label(first) || is_label(second)) return {};
    UnitFactors factors;
    add_factors(factors, canonical_unit(first), 1);
    add_factors(factors, canonical_unit(second), power);
    std::erase_if(factors, [](const auto& factor) { return factor.second == 0; });
    const auto unit = text_of_factors(factors);
    if (is_label(unit)) return {};
    return factors.size() == 1 && factors[0].second == 1 ? unit : simplest_name(unit);
}

std::string without_prefix(std::string_view unit) {
    auto whole = canonical_unit(unit);
    if (whole.size() < 2) return whole;
    const auto size = parse_prefixed("1" + whole.substr(0, 1));
    std::string rest(trim(whole.substr(1)));
    const auto conversion = find_conversion(whole, rest);
    return size && conversion && conversion->factor == *size ? rest : whole;
}

}  // namespace calstation
