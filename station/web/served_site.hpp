#pragma once

// The pages as the server has them: shared between readers, and with every failure turned into a page.

#include <atomic>
#include <functional>
#include <mutex>
#include <string>

#include "station/web/page_cache.hpp"
#include "station/web/results_pool.hpp"

namespace calstation::web {

/// Takes a line for whoever runs the server. Any thread may call it.
using ServerLog = std::function<void(const std::string& line)>;

/// The pages of one store or central database. Any thread may use it.
class ServedSite {
public:
    /// It throws if the database cannot be read now, unless `awaits_store` says that its file is yet to be
    /// made.
    ServedSite(const std::string& address, SiteSettings settings, ServerLog log, bool awaits_store = false);

    SharedReply page(const PageRequest& request);
    /// Writes the body of a reply that has a stream. If that fails, it returns the page that says why.
    SharedReply stream(const PageRequest& request, const PageReply& reply, const PageReply::Sink& sink);
    /// To be called now and then.
    void tidy();

private:
    PageReply make(const PageRequest& request);
    SharedReply failure(const PageRequest& request, const std::exception& problem);
    /// Logs when the trouble begins, changes or ends, and not for each request. Empty if there is none.
    void note_trouble(const std::string& trouble);

    const std::string address_;
    std::atomic<bool> awaits_store_;
    const SiteSettings settings_;
    const ServerLog log_;
    ResultsPool for_pages_;
    ResultsPool for_exports_;  ///< apart, since an export lasts as long as its reader likes
    PageCache cache_;
    std::mutex trouble_mutex_;
    std::string trouble_;
};

}  // namespace calstation::web
