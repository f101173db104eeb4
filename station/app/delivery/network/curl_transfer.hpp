#pragma once

#include <curl/curl.h>

#include <array>
#include <memory>
#include <optional>

#include "station/app/delivery/sending.hpp"
#include "station/core/error.hpp"

namespace calstation::delivery {

/// One use of libcurl, which can be given up at any moment, even while a name is being looked up.
class CurlTransfer {
public:
    explicit CurlTransfer(const std::string& url);
    ~CurlTransfer();
    CurlTransfer(const CurlTransfer&) = delete;
    CurlTransfer& operator=(const CurlTransfer&) = delete;

    template <typename Setting>
    void set(CURLoption option, Setting setting) {
        if (const auto code = curl_easy_setopt(easy_.get(), option, setting); code != CURLE_OK)
            fail(Cause::input, "libcurl refuses a setting: {}", curl_easy_strerror(code));
    }
    long number(CURLINFO what) const;
    CURL* handle() const { return easy_.get(); }

    /// Nothing if the limit was reached first, or if a reply has given its status and then drags on.
    std::optional<CURLcode> perform(const TryLimit& limit);
    std::string reason(CURLcode code) const;

private:
    std::array<char, CURL_ERROR_SIZE> error_{};
    std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> multi_;
    std::unique_ptr<CURL, void (*)(CURL*)> easy_;
};

}  // namespace calstation::delivery
