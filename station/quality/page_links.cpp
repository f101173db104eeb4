#include "station/quality/page_links.hpp"

#include <fmt/format.h>

#include <cctype>

namespace calstation {
namespace {

std::string percent_encoded(const std::string& text) {
    std::string encoded;
    for (const char letter : text) {
        const auto byte = static_cast<unsigned char>(letter);
        if ((byte < 0x80 && std::isalnum(byte) != 0) ||
            std::string_view("-._~").find(letter) != std::string_view::npos) {
            encoded += letter;
        } else {
            encoded += fmt::format("%{:02X}", byte);
        }
    }
    return encoded;
}

}  // namespace

std::string page_link(const std::string& page, const PageParameters& parameters) {
    std::string link = page;
    char separator = '?';
    for (const auto& [name, value] : parameters) {
        if (value.empty()) continue;
        link += fmt::format("{}{}={}", separator, percent_encoded(name), percent_encoded(value));
        separator = '&';
    }
    return link;
}

std::string page_link(const std::string& page, const RunFilter& filter, PageParameters more) {
    for (auto& value : named_values(filter)) more.push_back(std::move(value));
    if (filter.simulated.value_or(false)) more.emplace_back("simulated", "1");
    return page_link(page, more);
}

}  // namespace calstation
