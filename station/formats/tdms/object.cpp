#include "station/formats/tdms/object.hpp"

#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

bool is_tdms_property_used(std::string_view name) {
    return name == "wf_increment" || name == "wf_start_offset" || name == "wf_xunit_string" ||
           name == "unit_string" || name == "NI_UnitDescription" || name == "NI_Scaling_Status" ||
           name == "NI_Number_Of_Scales" || name.starts_with("NI_Scale[");
}

std::variant<double, std::string> read_tdms_property(TdmsFields& fields, TdmsType type) {
    if (type.kind == TdmsType::Kind::text) return valid_utf8(fields.text());
    const auto bytes = fields.take(type.size);
    if (type.kind == TdmsType::Kind::timestamp) return double{NAN};
    return tdms_number(type, bytes, fields.is_big_endian());
}

}  // namespace

std::string TdmsObject::label() const {
    return "'" + printable(valid_utf8(join(names, "/"))) + "'";
}

std::optional<double> TdmsObject::number(const std::string& name) const {
    const auto found = properties.find(name);
    if (found == properties.end()) return std::nullopt;
    if (const auto* value = std::get_if<double>(&found->second)) return *value;
    return parse_number(text(name)).value_or(NAN);
}

std::string TdmsObject::text(const std::string& name) const {
    const auto found = properties.find(name);
    if (found == properties.end()) return {};
    if (const auto* value = std::get_if<double>(&found->second)) return fmt::format("{}", *value);
    return std::string(trim(std::get<std::string>(found->second)));
}

void TdmsObject::read_properties(TdmsFields& fields) {
    for (auto count = fields.u32(); count > 0; --count) {
        const std::string name(fields.text());
        const auto type_at = fields.at();
        const auto code = fields.u32();
        const auto stored = tdms_type(code);
        if (!stored)
            fields.damaged(type_at, fmt::format("a property has type {:#x}, whose size is not known", code));
        if (!is_tdms_property_used(name)) {
            fields.skip(stored->kind == TdmsType::Kind::text ? fields.u32() : stored->size);
            continue;
        }
        const auto value = read_tdms_property(fields, *stored);
        const auto [kept, is_new] = properties.try_emplace(name, value);
        if (is_new || kept->second == value) continue;
        kept->second = value;
        if (has_values) changed.insert(name);
    }
}

std::optional<std::vector<std::string>> tdms_names(std::string_view path) {
    std::vector<std::string> names;
    if (path == "/") return names;
    while (path.starts_with("/'") && names.size() < 2) {
        path.remove_prefix(2);
        auto& name = names.emplace_back();
        while (true) {
            const auto quote = path.find('\'');
            if (quote == std::string_view::npos) return std::nullopt;
            name += path.substr(0, quote);
            path.remove_prefix(quote + 1);
            if (!path.starts_with('\'')) break;
            name += '\'';
            path.remove_prefix(1);
        }
    }
    if (names.empty() || !path.empty()) return std::nullopt;
    return names;
}

}  // namespace calstation
