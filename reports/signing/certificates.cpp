#include "reports/signing/certificates.hpp"

#include <fmt/chrono.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation::signing {

namespace {

/// That of RSA with 2048 bits: the least that NIST SP 800-131A allows for a new signature.
constexpr int least_security_bits = 112;
constexpr int security_level_of_those_bits = 2;

std::time_t seconds_of(const ASN1_TIME* time) {
    std::tm parts{};
    return ASN1_TIME_to_tm(time, &parts) == 1 ? timegm(&parts) : 0;
}

std::string name_text(const X509_NAME* name) {
    const Bio text(BIO_new(BIO_s_mem()));
    constexpr auto in_utf8 =
        (XN_FLAG_ONELINE & ~XN_FLAG_SPC_EQ) & ~static_cast<unsigned long>(ASN1_STRFLGS_ESC_MSB);
    X509_NAME_print_ex(text.get(), name, 0, in_utf8);
    char* letters = nullptr;
    const auto size = BIO_ctrl(text.get(), BIO_CTRL_INFO, 0, static_cast<void*>(&letters));
    return valid_utf8({letters, static_cast<std::size_t>(size)});
}

}  // namespace

void free_stack(STACK_OF(X509) * stack) {
    sk_X509_free(stack);
}

Certificates take_certificates(STACK_OF(X509) * stack) {
    const CertificateStack owned(stack);
    Certificates all;
    while (auto* each = sk_X509_shift(stack)) all.emplace_back(each);
    return all;
}

Certificates read_certificates(const std::string& path) {
    const auto bytes = read_file(path);
    const auto reader = reader_of(bytes);
    Certificates all;
    while (auto* each = PEM_read_bio_X509(reader.get(), nullptr, nullptr, nullptr)) all.emplace_back(each);
    const bool reached_end = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
    ERR_clear_error();
    if (!reached_end) fail(Cause::input, "certificate {} of {} is damaged", all.size() + 1, path);
    if (!all.empty()) return all;
    all.push_back(certificate_from_der(bytes));
    if (!all.front()) fail(Cause::input, "{} holds no certificate, in PEM or in DER", path);
    return all;
}

Certificate certificate_from_der(std::string_view der) {
    const auto* next = unsigned_bytes(der);
    return Certificate(d2i_X509(nullptr, &next, std::ssize(der)));
}

std::string der_of(const X509& certificate) {
    return der_from([&](unsigned char** end) { return i2d_X509(&certificate, end); });
}

void put_signer_first(Certificates& chain) {
    const auto has_issued_none = [&](const Certificate& issuer) {
        return std::ranges::none_of(chain, [&](const Certificate& other) {
            return X509_cmp(issuer.get(), other.get()) != 0 &&
                   X509_check_issued(issuer.get(), other.get()) == X509_V_OK;
        });
    };
    const auto signer = std::ranges::find_if(chain, has_issued_none);
    if (signer != chain.end()) std::rotate(chain.begin(), signer, signer + 1);
}

Signer describe_signer(const X509& certificate) {
    return {.subject = name_text(X509_get_subject_name(&certificate)),
            .issuer = name_text(X509_get_issuer_name(&certificate)),
            .fingerprint = sha256(der_of(certificate)),
            .valid_until = utc_text(seconds_of(X509_get0_notAfter(&certificate)))};
}

std::string why_not_valid(const X509& certificate, std::time_t time) {
    const auto from = seconds_of(X509_get0_notBefore(&certificate));
    const auto until = seconds_of(X509_get0_notAfter(&certificate));
    if (time > until) return "expired on " + utc_text(until).substr(0, 10);
    if (time < from) return "is not valid before " + utc_text(from);
    return "";
}

std::string why_unfit_to_sign(X509& certificate, std::time_t time) {
    const auto* key = X509_get0_pubkey(&certificate);
    if (key == nullptr || (EVP_PKEY_is_a(key, "RSA") == 0 && EVP_PKEY_is_a(key, "EC") == 0))
        return "has a key that is neither RSA nor EC";
    if (EVP_PKEY_get_security_bits(key) < least_security_bits)
        return fmt::format("has a key of only {} bits", EVP_PKEY_get_bits(key));
    // A certificate that states no uses has them all.
    if ((X509_get_key_usage(&certificate) & (KU_DIGITAL_SIGNATURE | KU_NON_REPUDIATION)) == 0)
        return "does not have signing among the uses of its key";
    return why_not_valid(certificate, time);
}

std::string why_no_path(const Certificates& chain, const Certificates& anchors, std::time_t time) {
    // The store starts empty: the system's authorities vouch for web servers, not for laboratories.
    const Handle<X509_STORE, X509_STORE_free> store(X509_STORE_new());
    const CertificateStack others(sk_X509_new_null());
    const Handle<X509_STORE_CTX, X509_STORE_CTX_free> search(X509_STORE_CTX_new());
    require_success(store && others && search, "check a certificate");
    for (const auto& each : anchors) X509_STORE_add_cert(store.get(), each.get());
    for (const auto& each : chain) sk_X509_push(others.get(), each.get());
    require_success(X509_STORE_CTX_init(search.get(), store.get(), chain.front().get(), others.get()) == 1,
                    "check a certificate");
    auto* rules = X509_STORE_CTX_get0_param(search.get());
    X509_VERIFY_PARAM_set_flags(rules, X509_V_FLAG_PARTIAL_CHAIN);  // an anchor need not be a root
    X509_VERIFY_PARAM_set_auth_level(rules, security_level_of_those_bits);
    X509_VERIFY_PARAM_set_time(rules, time);
    if (X509_verify_cert(search.get()) == 1) return "";
    return X509_verify_cert_error_string(X509_STORE_CTX_get_error(search.get()));
}

std::optional<std::time_t> parse_generalized_time(const std::string& text) {
    const Handle<ASN1_GENERALIZEDTIME, ASN1_GENERALIZEDTIME_free> time(ASN1_GENERALIZEDTIME_new());
    if (!time || ASN1_GENERALIZEDTIME_set_string(time.get(), text.c_str()) != 1) return {};
    return seconds_of(time.get());
}

std::string utc_text(std::time_t time) {
    return fmt::format("{:%FT%TZ}", fmt::gmtime(time));
}

}  // namespace calstation::signing
