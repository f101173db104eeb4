// An enveloped XML signature, with XAdES's properties: the time, and which certificate signed.

#include <fmt/format.h>

#include "reports/signing/signing.hpp"
#include "reports/signing/signing_key.hpp"
#include "reports/signing/xml_security.hpp"

namespace calstation::signing {

namespace {

// The canonical form is the inclusive one, since the exclusive one leaves unused namespaces unsigned.
constexpr const char* signature_template = R"(<ds:Signature xmlns:ds="{dsig}" Id="signature">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="{canonical}"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#{method}-sha256"/>
    <ds:Reference Id="document" URI="">
      <ds:Transforms>
        <ds:Transform Algorithm="{dsig}enveloped-signature"/>
        <ds:Transform Algorithm="{canonical}"/>
      </ds:Transforms>
      <ds:DigestMethod Algorithm="{sha256}"/>
      <ds:DigestValue/>
    </ds:Reference>
    <ds:Reference Type="http://uri.etsi.org/01903#SignedProperties" URI="#signed-properties">
      <ds:Transforms>
        <ds:Transform Algorithm="{canonical}"/>
      </ds:Transforms>
      <ds:DigestMethod Algorithm="{sha256}"/>
      <ds:DigestValue/>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue/>
  <ds:Object>
    <xades:QualifyingProperties xmlns:xades="{xades}" Target="#signature">
      <xades:SignedProperties Id="signed-properties">
        <xades:SignedSignatureProperties>
          <xades:SigningTime>{time}</xades:SigningTime>
          <xades:SigningCertificateV2>
            <xades:Cert>
              <xades:CertDigest>
                <ds:DigestMethod Algorithm="{sha256}"/>
                <ds:DigestValue>{certificate_digest}</ds:DigestValue>
              </xades:CertDigest>
            </xades:Cert>
          </xades:SigningCertificateV2>
        </xades:SignedSignatureProperties>
        <xades:SignedDataObjectProperties>
          <xades:DataObjectFormat ObjectReference="#document">
            <xades:MimeType>text/xml</xades:MimeType>
          </xades:DataObjectFormat>
        </xades:SignedDataObjectProperties>
      </xades:SignedProperties>
    </xades:QualifyingProperties>
  </ds:Object>
</ds:Signature>)";

std::string base64_of(std::string_view bytes) {
    std::string text(4 * ((bytes.size() + 2) / 3), '\0');
    EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()), unsigned_bytes(bytes),
                    static_cast<int>(bytes.size()));
    return text;
}

std::string blank_signature(const SigningKey& signer, std::time_t now) {
    return fmt::format(
        signature_template, fmt::arg("dsig", dsig_namespace), fmt::arg("xades", xades_namespace),
        fmt::arg("canonical", "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"),
        fmt::arg("sha256", "http://www.w3.org/2001/04/xmlenc#sha256"),
        fmt::arg("method", EVP_PKEY_is_a(signer.key.get(), "EC") == 1 ? "ecdsa" : "rsa"),
        fmt::arg("time", utc_text(now)),
        fmt::arg("certificate_digest", base64_of(sha256_bytes(der_of(*signer.chain.front())))));
}

std::string key_info(const Certificates& chain) {
    std::string certificates;
    for (const auto& each : chain)
        certificates +=
            fmt::format("      <ds:X509Certificate>{}</ds:X509Certificate>\n", base64_of(der_of(*each)));
    return fmt::format("<ds:KeyInfo>\n    <ds:X509Data>\n{}    </ds:X509Data>\n  </ds:KeyInfo>\n  ",
                       certificates);
}

std::string sign_xml(const std::string& xml, const KeyFiles& files) {
    const auto now = std::time(nullptr);
    const auto signer = load_signing_key(files, now);
    // The signature is put into the text, so that the rest keeps its very bytes.
    const auto root_end = xml.rfind("</");
    const auto parsed = parse_plain_xml(std::string(xml).insert(root_end, blank_signature(signer, now)));
    require_success(parsed.document != nullptr, "read the DCC that is to be signed");
    auto* node = xmlLastElementChild(xmlDocGetRootElement(parsed.document.get()));
    const auto context = signature_context(signer.key.get());
    require_success(context && xmlSecDSigCtxSign(context.get(), node) == 0, "sign the DCC");

    const Handle<xmlBuffer, xmlBufferFree> buffer(xmlBufferCreate());
    require_success(buffer && xmlNodeDump(buffer.get(), parsed.document.get(), node, 0, 0) > 0,
                    "sign the DCC");
    std::string signature(view_of(xmlBufferContent(buffer.get())));
    signature.insert(signature.find("<ds:Object>"), key_info(signer.chain));
    return std::string(xml).insert(root_end, signature);
}

const ModuleBody signed_xml_body(signed_xml, sign_xml);

}  // namespace
}  // namespace calstation::signing
