#pragma once

// Detached CMS signatures (RFC 5652), as a PDF holds them.

#include <string>
#include <string_view>

#include "reports/signing/found_signature.hpp"
#include "reports/signing/signing_key.hpp"

namespace calstation::signing {

/// In DER.
std::string cms_signature(std::string_view content, const SigningKey& signer);

/// `der` may be padded with zeros.
FoundSignature check_cms_signature(std::string_view der, std::string_view content);

}  // namespace calstation::signing
