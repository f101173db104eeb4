#pragma once

// The addresses of the served pages, which a study puts in its tables. All pages lie in one folder and name
// one another relatively, so that they also work under a proxy's prefix.

#include <string>
#include <utility>
#include <vector>

#include "station/query/selection.hpp"

namespace calstation {

/// Names and values, in the order in which they stand in an address.
using PageParameters = std::vector<std::pair<std::string, std::string>>;

/// Such as "runs?lot=L%2F7". Parameters with no value are left out.
std::string page_link(const std::string& page, const PageParameters& parameters);
/// With the filter's own parameters after `more`. A filter of simulated runs adds "simulated=1".
std::string page_link(const std::string& page, const RunFilter& filter, PageParameters more = {});

}  // namespace calstation
