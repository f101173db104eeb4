#pragma once

#include "instruments/drivers/bursts/burst_way.hpp"
#include "instruments/drivers/scpi/definition.hpp"

namespace calstation {

/// From a definition's `burst`: one table, or a list of them in the order in which they are tried.
std::vector<BurstWay> read_burst_ways(const std::optional<TomlValue>& given,
                                      const std::map<std::string, Definition::Reading>& readings);

}  // namespace calstation
