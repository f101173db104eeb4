#include "station/app/delivery/network/curl_transfer.hpp"

namespace calstation::delivery {
namespace {

CURLM* new_curl_multi() {
    static const auto started = curl_global_init(CURL_GLOBAL_DEFAULT);
    return started == CURLE_OK ? curl_multi_init() : nullptr;
}

}  // namespace

CurlTransfer::CurlTransfer(const std::string& url)
    : multi_(new_curl_multi(), curl_multi_cleanup), easy_(curl_easy_init(), curl_easy_cleanup) {
    if (!multi_ || !easy_) fail(Cause::input, "libcurl cannot be started");
    set(CURLOPT_URL, url.c_str());
    set(CURLOPT_PROTOCOLS_STR, "http,https");
    set(CURLOPT_ERRORBUFFER, error_.data());
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_QUICK_EXIT, 1L);  // else giving up waits for a name server that does not answer
}

CurlTransfer::~CurlTransfer() {
    curl_multi_remove_handle(multi_.get(), easy_.get());
}

long CurlTransfer::number(CURLINFO what) const {
    long value = 0;
    curl_easy_getinfo(easy_.get(), what, &value);
    return value;
}

std::optional<CURLcode> CurlTransfer::perform(const TryLimit& limit) {
    constexpr double time_for_body = 0.5;
    double awaited_status_at = wall_seconds();
    auto code = curl_multi_add_handle(multi_.get(), easy_.get());
    while (code == CURLM_OK) {
        int count = 0;
        code = curl_multi_perform(multi_.get(), &count);
        if (const auto* message = curl_multi_info_read(multi_.get(), &count)) return message->data.result;
        if (number(CURLINFO_RESPONSE_CODE) < 200) awaited_status_at = wall_seconds();
        if (limit.is_reached() || wall_seconds() > awaited_status_at + time_for_body) return {};
        if (code == CURLM_OK)
            code = curl_multi_poll(multi_.get(), nullptr, 0, static_cast<int>(1000 * Clock::slice), nullptr);
    }
    fail(Cause::input, "libcurl has failed: {}", curl_multi_strerror(code));
}

std::string CurlTransfer::reason(CURLcode code) const {
    return error_.front() != '\0' ? error_.data() : curl_easy_strerror(code);
}

}  // namespace calstation::delivery
