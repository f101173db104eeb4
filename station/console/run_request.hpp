#pragma once

#include <map>

#include "station/console/console.hpp"
#include "station/console/session.hpp"
#include "station/front/batch.hpp"

namespace calstation::console {

struct Order {
    std::string procedure;
    std::map<std::string, std::string> settings;
    std::string fixture;
    std::string serial;
    std::string operator_name;
    std::vector<Loaded> units;  ///< in place of `serial`, if the fixture has sockets
};

struct Ending {
    Verdict verdict = Verdict::error;
    std::string id;
    std::string text;
    std::string socket;
};

/// On the session's thread. One ending for each unit.
std::vector<Ending> carry_out(const Order& order, const Places& places, Session& session);

}  // namespace calstation::console
