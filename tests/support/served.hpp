#pragma once

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// A `sim serve` with some roles of the virtual fixture. Only their twins then cost time.
class Served {
public:
    Served(const Sandbox& sandbox, const Words& roles, const Words& options = {});

    std::string address(const std::string& role) const;
    std::string device(const std::string& role) const;
    Words fixture() const { return {"--fixture", announced_["fixture"]}; }

private:
    Process process_;
    json announced_;
};

/// The text of the virtual fixture, with only these roles.
std::string virtual_roles(const Words& roles);

}  // namespace calstation::test
