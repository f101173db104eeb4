#pragma once

// Text in a DCC, whose schema allows no empty string.

#include <string>

#include "reports/xml.hpp"
#include "station/core/text.hpp"

namespace calstation::report {

inline std::string dcc_string(const std::string& text) {
    return trim(text).empty() ? "not stated" : std::string(trim(printable(text)));
}

/// Adds an element that holds this text as its English content.
inline Element add_dcc_text(const Element& parent, const char* name, const std::string& text) {
    const auto element = parent.add(name);
    element.add("dcc:content", dcc_string(text)).with("lang", "en");
    return element;
}

/// Adds an element that begins with this dcc:name.
inline Element add_dcc_named(const Element& parent, const char* name, const std::string& title) {
    const auto element = parent.add(name);
    add_dcc_text(element, "dcc:name", title);
    return element;
}

/// `issuer` is the schema's word for who gave the number, such as "manufacturer".
inline Element add_dcc_identification(const Element& list, const char* issuer, const std::string& value,
                                      const std::string& title) {
    const auto identification = list.add("dcc:identification");
    identification.add("dcc:issuer", issuer);
    identification.add("dcc:value", dcc_string(value));
    add_dcc_text(identification, "dcc:name", title);
    return identification;
}

/// Adds whichever of the two is known.
inline void add_dcc_maker_and_model(const Element& parent, const std::string& maker,
                                    const std::string& model) {
    if (!maker.empty()) add_dcc_named(parent, "dcc:manufacturer", maker);
    if (!model.empty()) parent.add("dcc:model", dcc_string(model));
}

}  // namespace calstation::report
