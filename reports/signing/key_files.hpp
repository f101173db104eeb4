#pragma once

#include <string>

namespace calstation::signing {

/// Where the laboratory's key is. Nothing is read until a document is signed, so a bad key stops no run.
struct KeyFiles {
    bool is_configured = false;
    std::string key;          ///< PEM or PKCS#12
    std::string certificate;  ///< PEM, with its chain; PKCS#12 holds its own
    std::string passphrase_file;
    std::string passphrase_variable;
};

}  // namespace calstation::signing
