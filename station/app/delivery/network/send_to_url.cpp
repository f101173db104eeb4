// Posts a record to a web server.

#include <arpa/inet.h>

#include <algorithm>
#include <cstdlib>

#include "station/app/delivery/network/curl_transfer.hpp"
#include "station/app/delivery/run_fields.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"

namespace calstation::delivery {
namespace {

constexpr std::size_t longest_reply = 64 << 10;
constexpr std::size_t longest_secret = 16 << 10;

/// As libcurl will read it, so that 127.1 is 127.0.0.1.
std::string host_of_url(const std::string& url) {
    const std::unique_ptr<CURLU, void (*)(CURLU*)> parsed(curl_url(), curl_url_cleanup);
    char* host = nullptr;
    auto code = curl_url_set(parsed.get(), CURLUPART_URL, url.c_str(), 0);
    if (code == CURLUE_OK) code = curl_url_get(parsed.get(), CURLUPART_HOST, &host, 0);
    if (code != CURLUE_OK) fail(Cause::input, "this is not a URL: {}", curl_url_strerror(code));
    auto name = lower(host);
    curl_free(host);
    return name;
}

bool is_loopback_host(std::string host) {
    if (host.ends_with('.')) host.pop_back();
    if (host == "localhost" || host.ends_with(".localhost")) return true;
    if (in_addr address{}; inet_pton(AF_INET, host.c_str(), &address) == 1)
        return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
    in6_addr address{};
    if (!host.starts_with('[') || inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &address) != 1)
        return false;
    return IN6_IS_ADDR_LOOPBACK(&address) ||
           (IN6_IS_ADDR_V4MAPPED(&address) && address.s6_addr[12] == IN_LOOPBACKNET);
}

std::string percent_encoded(const std::string& text) {
    const std::unique_ptr<char, void (*)(void*)> encoded(
        curl_easy_escape(nullptr, text.c_str(), static_cast<int>(text.size())), curl_free);
    if (!encoded) fail(Cause::input, "a field is too long for a URL");
    return encoded.get();
}

std::string secret_of(const PostHeader& header) {
    std::string text;
    auto source = "the environment variable " + header.variable;
    if (!header.file.empty()) {
        source = "the file " + header.file.string();
        text = read_text(header.file);
    } else if (const char* value = std::getenv(header.variable.c_str())) {
        text = value;
    }
    std::string secret(trim(text));
    if (secret.empty()) fail(Cause::input, "the header {} needs a secret in {}", header.name, source);
    if (!is_ascii(secret) || secret.size() > longest_secret)
        fail(Cause::input, "{} must hold one line of ASCII, of at most {} characters", source,
             longest_secret);
    return secret;
}

bool has_secret(const PostHeader& header) {
    return !header.variable.empty() || !header.file.empty();
}

/// A server may quote the request in its complaint, and that is kept in the store.
std::string without_secrets(std::string reply, const UrlTarget& target) {
    for (const auto& header : target.headers) {
        if (!has_secret(header)) continue;
        const auto secret = secret_of(header);
        for (auto place = reply.find(secret); place != std::string::npos;
             place = reply.find(secret, place + 3))
            reply.replace(place, secret.size(), "***");
    }
    return reply;
}

using CurlHeaders = std::unique_ptr<curl_slist, void (*)(curl_slist*)>;

CurlHeaders headers_of_post(const UrlTarget& target, const Record& record) {
    // An empty Expect spares a second's wait for servers that never say "100 Continue".
    std::vector<std::string> lines = {"Idempotency-Key: " + record.header.id, "Expect:"};
    lines.reserve(lines.size() + target.headers.size() + 1);
    for (const auto& header : target.headers) lines.push_back(header_line(header));
    if (std::ranges::none_of(target.headers,
                             [](const PostHeader& each) { return lower(each.name) == "content-type"; }))
        lines.emplace_back("Content-Type: application/json");
    CurlHeaders list(nullptr, curl_slist_free_all);
    for (const auto& line : lines) {
        auto* longer = curl_slist_append(list.get(), line.c_str());
        if (longer == nullptr) throw std::bad_alloc();
        if (!list) list.reset(longer);
    }
    return list;
}

/// Taking less than it is given ends the transfer.
std::size_t keep_reply(char* bytes, std::size_t /*one*/, std::size_t count, void* reply) {
    auto& kept = *static_cast<std::string*>(reply);
    kept.append(bytes, count);
    return kept.size() > longest_reply ? 0 : count;
}

TryResult::Kind meaning_of_status(long status) {
    switch (status) {
        case 400:  // these speak of what was sent
        case 409:
        case 413:
        case 414:
        case 422: return TryResult::Kind::refused;
        case 401:  // these speak of the server, or of our right to use it
        case 407:
        case 408:
        case 429:
        case 502:
        case 503:
        case 504: return TryResult::Kind::down;
        default: return TryResult::Kind::doubtful;
    }
}

TryResult result_of_status(long status, const std::string& reply) {
    if (status / 100 == 2) return {};
    if (status / 100 == 3) {
        return {
            TryResult::Kind::doubtful,
            fmt::format("HTTP {}: a redirect is not followed; put the final address in the fixture", status)};
    }
    return {meaning_of_status(status), fmt::format("HTTP {}{}", status, quoted_reply(reply))};
}

void check_url_with_curl(const std::string& url) {
    if (!lower(url).starts_with("http://") && !lower(url).starts_with("https://"))
        fail(Cause::input, "a URL that begins with http:// or https:// is needed here");
    const auto start = url.find("://") + 3;
    const auto authority = url.substr(start, url.find_first_of("/?#", start) - start);
    if (authority.empty()) fail(Cause::input, "this URL names no host");
    if (authority.find('{') != std::string::npos) fail(Cause::input, "a field may not choose the host");
    if (authority.find('@') != std::string::npos) {
        fail(Cause::input,
             "the fixture's text goes into every record, so it may hold no password; give an Authorization "
             "header, with its secret in a variable or a file");
    }
    field_names_in(url);
    host_of_url(fill_fields(url, [](const std::string& name) { return name; }));
}

const ModuleBody check_url_body(check_url, check_url_with_curl);

std::string filled_header_line(const PostHeader& header) {
    return fmt::format("{}: {}{}", header.name, header.text, has_secret(header) ? secret_of(header) : "");
}

const ModuleBody header_line_body(header_line, filled_header_line);

TryResult post_with_curl(const UrlTarget& target, const Record& record, const Payload& payload,
                         const TryLimit& limit) {
    auto fields = run_fields(record);
    for (const auto& name : field_names_in(target.url.substr(0, target.url.find('?')))) {
        if (fields[name] == "." || fields[name] == "..")
            return {TryResult::Kind::refused,
                    fmt::format("the {} '{}' would change the URL's path", name, fields[name])};
    }
    const auto url =
        fill_fields(target.url, [&](const std::string& name) { return percent_encoded(fields[name]); });
    const auto headers = headers_of_post(target, record);
    std::string reply;

    CurlTransfer transfer(url);
    transfer.set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(payload.bytes.size()));
    transfer.set(CURLOPT_POSTFIELDS, payload.bytes.data());
    transfer.set(CURLOPT_HTTPHEADER, headers.get());
    transfer.set(CURLOPT_USERAGENT, fmt::format("calstation/{}", program_version()).c_str());
    transfer.set(CURLOPT_WRITEFUNCTION, keep_reply);
    transfer.set(CURLOPT_WRITEDATA, &reply);
    if (is_loopback_host(host_of_url(url))) transfer.set(CURLOPT_PROXY, "");
    if (!target.ca_file.empty()) {
        transfer.set(CURLOPT_CAINFO, target.ca_file.c_str());
        transfer.set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));  // and none of the system's
    }
    const auto code = transfer.perform(limit);

    // Once the status has come, it matters no more whether the rest of the reply does.
    if (const auto status = transfer.number(CURLINFO_RESPONSE_CODE); status >= 200)
        return result_of_status(status, without_secrets(reply, target));
    const bool was_sent = transfer.number(CURLINFO_REQUEST_SIZE) > 0;
    const auto kind = was_sent ? TryResult::Kind::doubtful : TryResult::Kind::down;
    if (!code) return limit.result(kind, was_sent ? "no reply" : "no connection");
    const auto* advice = *code == CURLE_PEER_FAILED_VERIFICATION && target.ca_file.empty()
                             ? "; 'ca_file' can name your own authority's certificate"
                             : "";
    return {kind, transfer.reason(*code) + advice};
}

const ModuleBody post_to_url_body(post_to_url, post_with_curl);

}  // namespace
}  // namespace calstation::delivery
