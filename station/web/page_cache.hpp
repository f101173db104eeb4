#pragma once

// Makes a page once for all the readers who ask for it at about the same time.

#include <functional>
#include <future>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "station/web/page.hpp"

namespace calstation::web {

using SharedReply = std::shared_ptr<const PageReply>;

/// The pages that are being made, and those that have just been. Any thread may use it.
class PageCache {
public:
    /// A page is kept for `lifetime` seconds, if there is room for it.
    PageCache(double lifetime, std::size_t most_bytes) : lifetime_(lifetime), most_bytes_(most_bytes) {}

    /// Calls `make`, unless the page is kept or another thread is making it. What that throws reaches all who
    /// waited for it, and is not kept.
    SharedReply get(const PageRequest& request, const std::function<PageReply()>& make);

private:
    using Key = std::pair<std::string, std::map<std::string, std::string>>;

    /// A page, or the promise of one.
    struct Entry {
        std::shared_future<SharedReply> reply;
        std::optional<double> expires;  ///< in `wall_seconds`; none while it is being made
        std::size_t bytes = 0;
    };

    void forget_expired();
    void keep_or_forget(const Key& key, const SharedReply& reply);

    const double lifetime_;
    const std::size_t most_bytes_;
    std::mutex mutex_;
    std::map<Key, Entry> entries_;
    std::size_t bytes_ = 0;
};

}  // namespace calstation::web
