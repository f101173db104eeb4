#pragma once

// What passes between the server, which speaks HTTP, and the pages, which read the results.

#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace calstation {
class Results;
}

namespace calstation::web {

/// A request that the server has let in.
struct PageRequest {
    std::string path;  ///< such as "/runs" or "/runs.csv"
    std::map<std::string, std::string> parameters;
};

/// The answer to one.
struct PageReply {
    /// Takes the next bytes. It throws when the reader has gone.
    using Sink = std::function<void(std::string_view bytes)>;

    int status = 200;
    std::string content_type;
    std::string body;
    std::string file_name;  ///< if a browser is to save it
    /// If it is set, it writes a body of any length in place of `body`.
    std::function<void(Results& results, const Sink& sink)> stream;
};

/// What the pages need besides the results.
struct SiteSettings {
    std::string config;     ///< as --config gives it
    std::string standards;  ///< as --register gives it
};

/// Any thread may call it, with `results` of its own. A wrong path or parameter gets a page that says so.
/// It throws if the database fails.
PageReply make_page(const PageRequest& request, Results& results, const SiteSettings& settings);
/// A page that gives the reason, or JSON if the request was for that. It refreshes if the trouble may pass.
PageReply error_page(const PageRequest& request, int status, const std::string& reason);

/// What any address gives while the station has no store yet.
PageReply page_before_first_run(const PageRequest& request);

}  // namespace calstation::web
