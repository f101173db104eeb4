#include "station/formats/toml_value.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {

/// A node of the parsed file, with its file and key for messages. It keeps the whole document alive.
struct TomlValue::Node {
    std::shared_ptr<const toml::table> document;
    const toml::node* toml;
    std::string file;
    std::string path;

    Node child(const toml::node& node, std::string_view key) const {
        return {document, &node, file,
                path.empty() || key.empty() ? path + std::string(key) : path + "." + std::string(key)};
    }
};

TomlValue::TomlValue(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}

TomlValue::TomlValue() : TomlValue(parse("", "")) {}

TomlValue TomlValue::parse(std::string_view text, const std::string& file_name) {
    try {
        const auto document = std::make_shared<const toml::table>(toml::parse(text));
        return TomlValue({document, document.get(), file_name, ""});
    } catch (const toml::parse_error& error) {
        fail(Cause::input, "{}:{}: {}", file_name, error.source().begin.line, error.description());
    }
}

void TomlValue::refuse(const std::string& problem) const {
    fail(Cause::input, "{}:{}: {}{}", node_->file, std::max(node_->toml->source().begin.line, 1U),
         node_->path.empty() ? "" : node_->path + ": ", problem);
}

std::vector<std::string> TomlValue::keys() const {
    const auto* table = node_->toml->as_table();
    if (table == nullptr) refuse("a table is needed here");
    std::vector<std::string> names;
    for (const auto& [key, value] : *table) names.emplace_back(key.str());
    return names;
}

std::optional<TomlValue> TomlValue::find(std::string_view key) const {
    const auto* table = node_->toml->as_table();
    if (table == nullptr) refuse("a table is needed here");
    const auto* found = table->get(key);
    return found != nullptr ? std::optional(TomlValue(node_->child(*found, key))) : std::nullopt;
}

TomlValue TomlValue::require(std::string_view key) const {
    if (auto found = find(key)) return *found;
    refuse(fmt::format("'{}' is missing", key));
}

void TomlValue::allow(const std::vector<std::string>& known) const {
    for (const auto& key : keys()) {
        if (std::find(known.begin(), known.end(), key) == known.end())
            require(key).refuse("unknown key; " + suggest(key, known));
    }
}

std::string TomlValue::text() const {
    if (const auto value = node_->toml->value_exact<std::string>()) return *value;
    refuse("text in quotes is needed here");
}

double TomlValue::number() const {
    const auto value = node_->toml->is_number() ? node_->toml->value<double>() : std::nullopt;
    if (!value || !std::isfinite(*value)) refuse("a number is needed here");
    return *value;
}

bool TomlValue::truth() const {
    if (const auto value = node_->toml->value_exact<bool>()) return *value;
    refuse("true or false is needed here");
}

std::string TomlValue::date() const {
    auto value = node_->toml->value_exact<toml::date>();
    if (node_->toml->is_string()) {
        try {
            value = toml::parse("date = " + text())["date"].value_exact<toml::date>();
        } catch (const toml::parse_error&) {
            value.reset();
        }
    }
    if (!value) refuse("a date such as 2030-01-31 is needed here");
    return fmt::format("{:04}-{:02}-{:02}", value->year, value->month, value->day);
}

Value TomlValue::value() const {
    if (node_->toml->is_boolean()) return truth();
    if (const auto* whole = node_->toml->as_integer()) return whole_value(whole->get());
    if (node_->toml->is_number()) return number();
    return text();
}

bool TomlValue::is_table() const {
    return node_->toml->is_table();
}

bool TomlValue::is_list() const {
    return node_->toml->is_array();
}

std::vector<TomlValue> TomlValue::list() const {
    if (!is_list()) refuse("a list in [ ] is needed here");
    std::vector<TomlValue> elements;
    for (const auto& element : *node_->toml->as_array())
        elements.push_back(TomlValue(node_->child(element, "")));
    return elements;
}

std::vector<double> TomlValue::numbers() const {
    std::vector<double> values;
    for (const auto& element : list()) values.push_back(element.number());
    return values;
}

std::string TomlValue::text(std::string_view key, const std::string& otherwise) const {
    const auto found = find(key);
    return found ? found->text() : otherwise;
}

double TomlValue::number(std::string_view key, double otherwise) const {
    const auto found = find(key);
    return found ? found->number() : otherwise;
}

bool TomlValue::truth(std::string_view key, bool otherwise) const {
    const auto found = find(key);
    return found ? found->truth() : otherwise;
}

}  // namespace calstation
