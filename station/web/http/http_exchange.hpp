#pragma once

// One request and its answer, in HTTP.

#include "station/core/modules.hpp"
#include "station/web/access.hpp"
#include "station/web/client.hpp"
#include "station/web/served_site.hpp"

namespace calstation::web {

/// Reads the client's request, checks it, and sends the page or the reason for refusing it.
inline ModuleFunction<void(Client& client, const Access& access, ServedSite& site)> answer_request{
    "http_server"};

}  // namespace calstation::web
