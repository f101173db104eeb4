#pragma once

// X.509 certificates: reading them, what they say, and whether they may sign.

#include <openssl/x509.h>

#include <ctime>
#include <optional>
#include <string>
#include <vector>

#include "reports/signing/handles.hpp"
#include "reports/signing/signing.hpp"

namespace calstation::signing {

using Certificate = Handle<X509, X509_free>;
using Certificates = std::vector<Certificate>;

/// Frees a stack, but not the certificates in it.
void free_stack(STACK_OF(X509) * stack);
using CertificateStack = Handle<STACK_OF(X509), free_stack>;

/// Takes over a stack that OpenSSL has made, and its certificates.
Certificates take_certificates(STACK_OF(X509) * stack);

/// At least one: all those of a PEM file, or the one of a DER file.
Certificates read_certificates(const std::string& path);
/// Null if the bytes are no certificate.
Certificate certificate_from_der(std::string_view der);
std::string der_of(const X509& certificate);

/// Moves to the front the first that has issued none of the others, since files and signatures differ in
/// their order.
void put_signer_first(Certificates& chain);

Signer describe_signer(const X509& certificate);

/// "expired on 2030-01-31", or the like; empty if it is valid at that time.
std::string why_not_valid(const X509& certificate, std::time_t time);
/// The same, and also if its key or its stated uses do not serve to sign documents.
std::string why_unfit_to_sign(X509& certificate, std::time_t time);
/// Empty if the first of `chain` is one of `anchors`, or leads to one.
std::string why_no_path(const Certificates& chain, const Certificates& anchors, std::time_t time);

/// From "20300131235959" and a "Z" or an offset such as "+0100".
std::optional<std::time_t> parse_generalized_time(const std::string& text);
/// "2030-01-31T23:59:59Z"
std::string utc_text(std::time_t time);

}  // namespace calstation::signing
