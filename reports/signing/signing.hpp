#pragma once

// Signs a document with the laboratory's key, and checks a signed one.

#include <string>
#include <vector>

#include "reports/signing/key_files.hpp"
#include "station/core/modules.hpp"

namespace calstation::signing {

/// Qt's file, unchanged, and after it an update that holds a PAdES signature.
inline ModuleFunction<std::string(const std::string& pdf, const KeyFiles& files)> signed_pdf{"signing"};
/// The same text, with an enveloped XAdES signature as the last child of its root.
inline ModuleFunction<std::string(const std::string& xml, const KeyFiles& files)> signed_xml{"signing"};

/// Fails, and says why, unless a document could be signed now.
inline ModuleFunction<void(const KeyFiles& files)> check_key{"signing"};

/// What a file's signature says of its content.
enum class Integrity { not_signed, broken, intact };

/// Why a signer is believed.
enum class Trust { none, laboratory, trust_file };

/// What a signer's certificate says.
struct Signer {
    std::string subject;
    std::string issuer;
    std::string fingerprint;  ///< SHA-256, in hex
    std::string valid_until;  ///< UTC
};

/// What was found of a file. Only an intact one has a signer, a time or any trust.
struct FileCheck {
    std::string format;  ///< pdf or dcc
    Integrity integrity = Integrity::not_signed;
    Trust trust = Trust::none;
    std::string problem;  ///< why it is not intact, or not trusted
    Signer signer;
    std::string signed_at;  ///< UTC, by the signer's own clock; empty if it gives none
    std::vector<std::string> warnings;
};

/// Trusts the laboratory's own certificate, and any that leads to one in `trust_files`. Uses no network.
inline ModuleFunction<FileCheck(const std::string& path, const KeyFiles& laboratory,
                                const std::vector<std::string>& trust_files)>
    check_file{"signing"};

}  // namespace calstation::signing
