#pragma once

#include "station/core/record_json.hpp"

namespace calstation {

/// Leaves out each share that is nothing.
Json time_shares_json(const TimeShares& shares);
Json time_account_json(const TimeAccount& account);
TimeAccount parse_time_account(const Json& json);

}  // namespace calstation
