#pragma once

// What signing and checking XML share: a parser that reads nothing but its text, and xmlsec's context.

#include <libxml/tree.h>
#include <openssl/evp.h>
#include <xmlsec/xmldsig.h>
#include <xmlsec/xmlsec.h>

#include <string>
#include <string_view>

#include "reports/signing/handles.hpp"

namespace calstation::signing {

constexpr std::string_view dsig_namespace = "http://www.w3.org/2000/09/xmldsig#";
constexpr std::string_view xades_namespace = "http://uri.etsi.org/01903/v1.3.2#";

/// A parsed text.
struct ParsedXml {
    Handle<xmlDoc, xmlFreeDoc> document;  ///< null if it is not well formed, or has a DOCTYPE
    bool has_doctype = false;
};

/// Stops at a DOCTYPE, so that no entity is ever declared, expanded or fetched.
ParsedXml parse_plain_xml(std::string_view text);

using SignatureContext = Handle<xmlSecDSigCtx, xmlSecDSigCtxDestroy>;

/// It uses this key and no other, follows no reference out of the document, and has only SHA-2, RSA, ECDSA
/// and the transforms that leave nothing out but the signature. Null if xmlsec cannot use the key.
SignatureContext signature_context(EVP_PKEY* key);

inline std::string_view view_of(const xmlChar* text) {
    return text == nullptr ? "" : reinterpret_cast<const char*>(text);
}

}  // namespace calstation::signing
