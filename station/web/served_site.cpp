#include "station/web/served_site.hpp"

#include <filesystem>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"

namespace calstation::web {
namespace {

constexpr ResultsPool::Limits limits_of_pages{.connections = 4, .wait = 20, .query = 10};
constexpr ResultsPool::Limits limits_of_exports{.connections = 2, .wait = 20, .query = 60};
constexpr double cache_seconds = 1;
constexpr std::size_t cache_bytes = std::size_t{32} << 20;

int status_of_failure(const std::exception& problem) {
    const auto* error = dynamic_cast<const Error*>(&problem);
    if (error == nullptr) return 500;
    return error->cause() == Cause::input ? 400 : 503;
}

}  // namespace

ServedSite::ServedSite(const std::string& address, SiteSettings settings, ServerLog log, bool awaits_store)
    : address_(address),
      awaits_store_(awaits_store),
      settings_(std::move(settings)),
      log_(std::move(log)),
      for_pages_(address, limits_of_pages),
      for_exports_(address, limits_of_exports),
      cache_(cache_seconds, cache_bytes) {
    if (!awaits_store) for_pages_.lend([](Results&) {});
}

PageReply ServedSite::make(const PageRequest& request) {
    if (std::error_code unreadable;
        awaits_store_ && !std::filesystem::exists(address_, unreadable) && !unreadable)
        return page_before_first_run(request);
    awaits_store_ = false;
    PageReply reply;
    if (!for_pages_.lend([&](Results& results) { reply = make_page(request, results, settings_); }))
        fail(Cause::timeout, "the server has too many pages to make; try again in a moment");
    if (reply.status == 200) note_trouble("");
    return reply;
}

SharedReply ServedSite::page(const PageRequest& request) {
    try {
        return cache_.get(request, [&] { return make(request); });
    } catch (const std::exception& problem) {
        return failure(request, problem);
    }
}

SharedReply ServedSite::stream(const PageRequest& request, const PageReply& reply,
                               const PageReply::Sink& sink) {
    try {
        if (!for_exports_.lend([&](Results& results) { reply.stream(results, sink); }))
            fail(Cause::timeout, "{} exports are under way, which is the most at once; try again in a moment",
                 limits_of_exports.connections);
        note_trouble("");
        return nullptr;
    } catch (const std::exception& problem) {
        return failure(request, problem);
    }
}

SharedReply ServedSite::failure(const PageRequest& request, const std::exception& problem) {
    const auto reason = valid_utf8(without_passwords(problem.what()));
    const int status = status_of_failure(problem);
    const auto* error = dynamic_cast<const Error*>(&problem);
    const bool has_reader_gone = error != nullptr && error->cause() == Cause::aborted;
    if (status >= 500 && !has_reader_gone) note_trouble(reason);
    return std::make_shared<const PageReply>(error_page(request, status, reason));
}

void ServedSite::note_trouble(const std::string& trouble) {
    const std::lock_guard lock(trouble_mutex_);
    if (trouble == trouble_) return;
    trouble_ = trouble;
    log_(trouble.empty() ? "Pages are served again." : "A page could not be made: " + trouble);
}

void ServedSite::tidy() {
    for_pages_.close_unused();
    for_exports_.close_unused();
}

}  // namespace calstation::web
