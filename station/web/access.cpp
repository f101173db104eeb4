#include "station/web/access.hpp"

#include <openssl/evp.h>

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/pattern.hpp"
#include "station/core/secret_hash.hpp"
#include "station/core/text.hpp"

namespace calstation::web {
namespace {

/// In lower case and without its port. Empty if it is no name or address of a host.
std::string bare_host_name(std::string_view host) {
    constexpr std::size_t longest = 260;
    static const Pattern form(R"(([a-z0-9_.-]+|\[[0-9a-f:.]+\])(:[0-9]{1,5})?)");
    auto name = lower(host);
    if (name.size() > longest || !form.match(name)) return "";
    return name.substr(0, name.starts_with('[') ? name.find(']') + 1 : name.find(':'));
}

/// What follows the colon in "user:password", which comes in base 64.
std::string basic_password(std::string_view encoded) {
    std::string plain(encoded.size(), '\0');
    const int size = EVP_DecodeBlock(reinterpret_cast<unsigned char*>(plain.data()),
                                     reinterpret_cast<const unsigned char*>(encoded.data()),
                                     static_cast<int>(encoded.size()));
    const auto padding = std::ranges::count(encoded, '=');  // OpenSSL gives a zero for each
    if (size < padding) return "";
    plain.resize(static_cast<std::size_t>(size - padding));
    const auto colon = plain.find(':');
    return colon == std::string::npos ? "" : plain.substr(colon + 1);
}

}  // namespace

Access::Access(const std::vector<std::string>& hosts, const std::string& token)
    : token_digest_(token.empty() ? "" : sha256(token)) {
    for (const auto& host : hosts) {
        hosts_.push_back(bare_host_name(host));
        if (hosts_.back().empty())
            fail(Cause::input, "--host takes a name such as line2.example.com, not '{}'", host);
    }
}

bool Access::allows_host(std::string_view header, const std::string& local_address) const {
    const auto name = bare_host_name(header);
    if (name.empty()) return false;
    return name == local_address || std::ranges::count(hosts_, name) > 0;
}

bool Access::allows_authorization(std::string_view header) const {
    if (token_digest_.empty()) return true;
    const auto scheme = lower(header.substr(0, header.find(' ')));
    const auto credentials = trim(header.substr(scheme.size()));
    // Digests are compared, so that the time does not even tell the token's length.
    if (scheme == "bearer") return is_same_hash(sha256(credentials), token_digest_);
    return scheme == "basic" && is_same_hash(sha256(basic_password(credentials)), token_digest_);
}

std::string checked_token(std::string_view text, const std::string& source) {
    constexpr std::size_t shortest = 16;
    constexpr std::size_t longest = 256;
    constexpr const char* advice = "'openssl rand -hex 16' makes a good one";
    std::string token(trim(text));
    if (token.size() < shortest || token.size() > longest)
        fail(Cause::input, "the token in {} must have from {} to {} characters; {}", source, shortest,
             longest, advice);
    // Those that a Bearer header may hold.
    if (!Pattern("[A-Za-z0-9._~+/=-]+").match(token))
        fail(Cause::input, "the token in {} must be one word of letters, digits and - . _ ~ + / =; {}",
             source, advice);
    return token;
}

}  // namespace calstation::web
