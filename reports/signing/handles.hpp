#pragma once

// Owners for the objects of C libraries, and what all of signing needs from OpenSSL.

#include <openssl/bio.h>

#include <memory>
#include <string>
#include <string_view>

namespace calstation::signing {

/// Calls the library's function that frees an object.
template <auto release>
struct Releaser {
    template <typename Object>
    void operator()(Object* object) const {
        release(object);
    }
};

template <typename Object, auto release>
using Handle = std::unique_ptr<Object, Releaser<release>>;

using Bio = Handle<BIO, BIO_free>;

/// Reads `bytes`, which must outlive it.
Bio reader_of(std::string_view bytes);

inline const unsigned char* unsigned_bytes(std::string_view bytes) {
    return reinterpret_cast<const unsigned char*>(bytes.data());
}

/// For a step that fails only if a library does. `step` completes "cannot ...".
void require_success(bool succeeded, std::string_view step);

/// The DER of an object, from its i2d function.
template <typename Encode>
std::string der_from(Encode encode) {
    const int size = encode(nullptr);
    require_success(size > 0, "encode a signature");
    std::string der(static_cast<std::size_t>(size), '\0');
    auto* end = reinterpret_cast<unsigned char*>(der.data());
    encode(&end);
    return der;
}

std::string sha256_bytes(std::string_view bytes);

}  // namespace calstation::signing
