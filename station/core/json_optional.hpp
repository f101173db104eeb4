#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "station/core/record_json.hpp"

namespace calstation {

/// Nothing if the field is absent or null.
template <typename T>
std::optional<T> optional_at(const Json& json, const char* key) {
    const auto found = json.find(key);
    return found == json.end() || found->is_null() ? std::nullopt : std::optional(found->get<T>());
}

}  // namespace calstation
