#pragma once

// What the reader of each format finds, before any question of trust.

#include <ctime>
#include <optional>
#include <string>
#include <string_view>

#include "reports/signing/certificates.hpp"

namespace calstation::signing {

/// A file's signature, checked against its content.
struct FoundSignature {
    Integrity integrity = Integrity::not_signed;
    std::string problem;
    Certificates chain;  ///< if it is intact; the signer's comes first
    std::optional<std::time_t> time;
};

inline FoundSignature broken_signature(std::string_view problem) {
    return {.integrity = Integrity::broken, .problem = std::string(problem)};
}

constexpr std::string_view changed_since_signing = "it has been changed since it was signed";
constexpr std::string_view damaged_signature = "its signature is damaged";

FoundSignature find_pdf_signature(const std::string& pdf);
/// Nothing if the bytes are no DCC.
std::optional<FoundSignature> find_dcc_signature(const std::string& xml);

}  // namespace calstation::signing
