#include "station/web/page_cache.hpp"

#include "station/core/clock.hpp"

namespace calstation::web {

void PageCache::forget_expired() {
    const double now = wall_seconds();
    std::erase_if(entries_, [&](const auto& each) {
        const Entry& entry = each.second;
        if (!entry.expires || *entry.expires > now) return false;
        bytes_ -= entry.bytes;
        return true;
    });
}

void PageCache::keep_or_forget(const Key& key, const SharedReply& reply) {
    constexpr std::size_t overhead = 1024;  // of an entry, or of a parameter, roughly
    std::size_t bytes = overhead + key.first.size() + (reply ? reply->body.size() : 0);
    for (const auto& [name, value] : key.second) bytes += overhead + name.size() + value.size();

    const std::lock_guard lock(mutex_);
    if (!reply || bytes_ + bytes > most_bytes_) {
        entries_.erase(key);
        return;
    }
    auto& entry = entries_.at(key);
    entry.expires = wall_seconds() + lifetime_;
    entry.bytes = bytes;
    bytes_ += bytes;
}

SharedReply PageCache::get(const PageRequest& request, const std::function<PageReply()>& make) {
    const Key key{request.path, request.parameters};
    std::promise<SharedReply> promise;
    std::unique_lock lock(mutex_);
    forget_expired();
    const auto [entry, is_new] = entries_.try_emplace(key, Entry{promise.get_future().share()});
    const auto future = entry->second.reply;
    lock.unlock();

    if (is_new) {
        SharedReply reply;
        try {
            reply = std::make_shared<const PageReply>(make());
            promise.set_value(reply);
        } catch (...) {
            promise.set_exception(std::current_exception());
        }
        keep_or_forget(key, reply);
    }
    return future.get();
}

}  // namespace calstation::web
