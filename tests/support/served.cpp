#include "tests/support/served.hpp"

#include <algorithm>
#include "instruments/links/address.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"

namespace calstation::test {

std::string virtual_roles(const Words& roles) {
    std::string text;
    bool wanted = false;
    for (const auto& line : split(read_file(SOURCE_FOLDER "/fixtures/virtual.toml"), '\n')) {
        if (line.starts_with("[instruments."))
            wanted = std::ranges::count(roles, split(line.substr(0, line.size() - 1), '.')[1]) > 0;
        if (wanted) text += line + "\n";
    }
    return text;
}

Served::Served(const Sandbox& sandbox, const Words& roles, const Words& options)
    : process_(
          Words{PROGRAM, "sim", "serve", "--fixture", sandbox.write("to-serve.toml", virtual_roles(roles))} +
              options,
          sandbox.options()),
      announced_(json::parse(split(process_.await("Serving"), '\n')[0])) {}

std::string Served::address(const std::string& role) const {
    for (const auto& each : announced_["instruments"]) {
        if (each["role"] == role) return each["address"];
    }
    throw std::runtime_error(role + " is not served");
}

std::string Served::device(const std::string& role) const {
    return parse_address(address(role)).target;
}

}  // namespace calstation::test
