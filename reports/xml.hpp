#pragma once

// Small helpers for writing XML with pugixml.

#include <pugixml.hpp>
#include <sstream>

#include "station/core/text.hpp"

namespace calstation::report {

/// The text without the characters that XML cannot hold.
inline std::string xml_text(const std::string& text) {
    auto lines = split(text, '\n');
    for (auto& line : lines) {
        line = printable(line);
        for (const auto* forbidden : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"}) {
            for (auto at = line.find(forbidden); at != std::string::npos; at = line.find(forbidden))
                line.replace(at, 3, "\uFFFD");
        }
    }
    return join(lines, "\n");
}

/// An XML element to which children and attributes are added in a chain of calls.
struct Element {
    pugi::xml_node node;

    Element add(const char* name, const std::string& text = "") const {
        auto child = pugi::xml_node(node).append_child(name);
        if (!text.empty()) child.text() = xml_text(text).c_str();
        return {child};
    }
    Element with(const char* name, const std::string& value) const {
        pugi::xml_node(node).append_attribute(name) = xml_text(value).c_str();
        return *this;
    }
};

inline std::string saved(const pugi::xml_document& document) {
    std::ostringstream text;
    document.save(text, "  ");
    return text.str();
}

}  // namespace calstation::report
