#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "station/core/measurement.hpp"

namespace calstation {

/// A value of a TOML file. Asking for the wrong type is an error that names the file, line and key.
class TomlValue {
public:
    static TomlValue parse(std::string_view text, const std::string& file_name);

    /// An empty table.
    TomlValue();

    std::optional<TomlValue> find(std::string_view key) const;
    TomlValue require(std::string_view key) const;
    std::vector<std::string> keys() const;

    /// Refuses any other key, so that a misspelt limit is never ignored.
    void allow(const std::vector<std::string>& known) const;

    std::string text() const;
    double number() const;
    bool truth() const;
    std::string date() const;  ///< YYYY-MM-DD, quoted or not
    Value value() const;       ///< a number, a string or a boolean

    bool is_table() const;
    bool is_list() const;
    std::vector<TomlValue> list() const;
    std::vector<double> numbers() const;

    std::string text(std::string_view key, const std::string& otherwise) const;
    double number(std::string_view key, double otherwise) const;
    bool truth(std::string_view key, bool otherwise) const;

    [[noreturn]] void refuse(const std::string& problem) const;

private:
    struct Node;
    explicit TomlValue(Node node);
    std::shared_ptr<const Node> node_;
};

}  // namespace calstation
