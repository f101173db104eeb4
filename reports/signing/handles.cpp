#include "reports/signing/handles.hpp"

#include <openssl/err.h>
#include <openssl/sha.h>

#include <limits>

#include "station/core/error.hpp"

namespace calstation::signing {

Bio reader_of(std::string_view bytes) {
    require_success(bytes.size() <= std::numeric_limits<int>::max(), "read more than 2 GB");
    Bio reader(BIO_new_mem_buf(bytes.empty() ? "" : bytes.data(), static_cast<int>(bytes.size())));
    require_success(reader != nullptr, "read from memory");
    return reader;
}

void require_success(bool succeeded, std::string_view step) {
    if (succeeded) return;
    const char* reason = ERR_reason_error_string(ERR_peek_last_error());
    ERR_clear_error();
    if (reason == nullptr) fail(Cause::store, "cannot {}", step);
    fail(Cause::store, "cannot {}: {}", step, reason);
}

std::string sha256_bytes(std::string_view bytes) {
    std::string digest(SHA256_DIGEST_LENGTH, '\0');
    SHA256(unsigned_bytes(bytes), bytes.size(), reinterpret_cast<unsigned char*>(digest.data()));
    return digest;
}

}  // namespace calstation::signing
