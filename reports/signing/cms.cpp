#include "reports/signing/cms.hpp"

#include <openssl/cms.h>
#include <openssl/pkcs7.h>

#include <algorithm>

namespace calstation::signing {

namespace {

using Cms = Handle<CMS_ContentInfo, CMS_ContentInfo_free>;

void free_attribute_stack(STACK_OF(X509_ATTRIBUTE) * stack) {
    sk_X509_ATTRIBUTE_free(stack);
}

/// What the key signs: the attributes as a SET in DER (RFC 5652, 5.4).
std::string signed_attributes(const CMS_SignerInfo* info) {
    const Handle<STACK_OF(X509_ATTRIBUTE), free_attribute_stack> all(sk_X509_ATTRIBUTE_new_null());
    for (int i = 0; i < CMS_signed_get_attr_count(info); ++i)
        sk_X509_ATTRIBUTE_push(all.get(), CMS_signed_get_attr(info, i));
    return der_from([&](unsigned char** end) {
        return ASN1_item_i2d(reinterpret_cast<const ASN1_VALUE*>(all.get()), end,
                             ASN1_ITEM_rptr(PKCS7_ATTR_SIGN));
    });
}

/// In place of CMS_final, which always adds a signing time. PAdES wants that in the PDF's dictionary alone.
void sign_content(CMS_SignerInfo* info, std::string_view content, EVP_PKEY* key) {
    const auto digest = sha256_bytes(content);
    require_success(CMS_signed_add1_attr_by_NID(info, NID_pkcs9_contentType, V_ASN1_OBJECT,
                                                OBJ_nid2obj(NID_pkcs7_data), -1) == 1 &&
                        CMS_signed_add1_attr_by_NID(info, NID_pkcs9_messageDigest, V_ASN1_OCTET_STRING,
                                                    digest.data(), static_cast<int>(digest.size())) == 1,
                    "sign the PDF");
    const auto attributes = signed_attributes(info);
    const Handle<EVP_MD_CTX, EVP_MD_CTX_free> context(EVP_MD_CTX_new());
    std::vector<unsigned char> value(static_cast<std::size_t>(EVP_PKEY_get_size(key)));
    auto size = value.size();
    require_success(
        context && EVP_DigestSignInit(context.get(), nullptr, EVP_sha256(), nullptr, key) == 1 &&
            EVP_DigestSign(context.get(), value.data(), &size, unsigned_bytes(attributes),
                           attributes.size()) == 1 &&
            ASN1_STRING_set(CMS_SignerInfo_get0_signature(info), value.data(), static_cast<int>(size)) == 1,
        "sign the PDF");
}

bool has_strong_digest(CMS_SignerInfo* info) {
    X509_ALGOR* digest = nullptr;
    CMS_SignerInfo_get0_algs(info, nullptr, nullptr, &digest, nullptr);
    const int name = OBJ_obj2nid(digest->algorithm);
    return name == NID_sha256 || name == NID_sha384 || name == NID_sha512;
}

/// The versions, the content's type and the algorithm's name are not signed, and OpenSSL passes over them.
/// Only its older interface shows the versions, and that reads only signatures of version 1.
bool has_true_labels(std::string_view der, CMS_ContentInfo* cms, CMS_SignerInfo* info) {
    const auto* next = unsigned_bytes(der);
    const Handle<PKCS7, PKCS7_free> older(d2i_PKCS7(nullptr, &next, std::ssize(der)));
    if (older) {
        const auto* signer = sk_PKCS7_SIGNER_INFO_value(PKCS7_get_signer_info(older.get()), 0);
        if (ASN1_INTEGER_get(older->d.sign->version) != 1 || ASN1_INTEGER_get(signer->version) != 1)
            return false;
    }
    EVP_PKEY* key = nullptr;
    X509_ALGOR* digest = nullptr;
    X509_ALGOR* algorithm = nullptr;
    CMS_SignerInfo_get0_algs(info, &key, nullptr, &digest, &algorithm);
    int expected = NID_undef;
    OBJ_find_sigid_by_algs(&expected, OBJ_obj2nid(digest->algorithm), EVP_PKEY_get_base_id(key));
    const int named = OBJ_obj2nid(algorithm->algorithm);
    return OBJ_obj2nid(CMS_get0_eContentType(cms)) == NID_pkcs7_data &&
           (named == expected || named == EVP_PKEY_get_base_id(key) || named == NID_rsassaPss);
}

}  // namespace

std::string cms_signature(std::string_view content, const SigningKey& signer) {
    constexpr unsigned flags = CMS_DETACHED | CMS_BINARY | CMS_PARTIAL | CMS_NOSMIMECAP | CMS_CADES;
    const Cms cms(CMS_sign(nullptr, nullptr, nullptr, nullptr, flags));
    require_success(cms != nullptr, "sign the PDF");
    auto* info =
        CMS_add1_signer(cms.get(), signer.chain.front().get(), signer.key.get(), EVP_sha256(), flags);
    require_success(info != nullptr, "sign the PDF");
    // This declines a certificate that is there already, which does no harm.
    for (const auto& each : signer.chain) CMS_add1_cert(cms.get(), each.get());
    sign_content(info, content, signer.key.get());
    return der_from([&](unsigned char** end) { return i2d_CMS_ContentInfo(cms.get(), end); });
}

FoundSignature check_cms_signature(std::string_view der, std::string_view content) {
    const auto* next = unsigned_bytes(der);
    const Cms cms(d2i_CMS_ContentInfo(nullptr, &next, std::ssize(der)));
    if (!cms || der.find_first_not_of('\0', static_cast<std::size_t>(next - unsigned_bytes(der))) !=
                    std::string_view::npos)
        return broken_signature(damaged_signature);
    auto* infos = CMS_get0_SignerInfos(cms.get());
    if (sk_CMS_SignerInfo_num(infos) != 1 || CMS_is_detached(cms.get()) != 1)
        return broken_signature("its signature is not a detached one, by one signer");
    auto* info = sk_CMS_SignerInfo_value(infos, 0);
    if (!has_strong_digest(info))
        return broken_signature("its signature uses none of SHA-256, SHA-384 and SHA-512");
    if (CMS_verify(cms.get(), nullptr, nullptr, reader_of(content).get(), nullptr,
                   CMS_BINARY | CMS_NO_SIGNER_CERT_VERIFY) != 1)
        return broken_signature(changed_since_signing);
    if (!has_true_labels(der, cms.get(), info)) return broken_signature(damaged_signature);

    // The signer is the one whose key has just been used, wherever it stands among the others.
    X509* signer = nullptr;
    CMS_SignerInfo_get0_algs(info, nullptr, &signer, nullptr, nullptr);
    FoundSignature found{.integrity = Integrity::intact,
                         .chain = take_certificates(CMS_get1_certs(cms.get()))};
    found.chain.emplace(found.chain.begin(), X509_dup(signer));
    require_success(found.chain.front() != nullptr, "read the signer's certificate");
    return found;
}

}  // namespace calstation::signing
