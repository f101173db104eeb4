#pragma once

#include <openssl/evp.h>

#include "reports/signing/certificates.hpp"
#include "reports/signing/key_files.hpp"

namespace calstation::signing {

/// The laboratory's private key and its certificates.
struct SigningKey {
    Handle<EVP_PKEY, EVP_PKEY_free> key;
    Certificates chain;  ///< its own comes first
};

/// Refuses a key that cannot sign at that time.
SigningKey load_signing_key(const KeyFiles& files, std::time_t now);

/// The laboratory's own, even if it has expired. It opens the key's file only if no other has the
/// certificate.
Certificate load_own_certificate(const KeyFiles& files);

}  // namespace calstation::signing
