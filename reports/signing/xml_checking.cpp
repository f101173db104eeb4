// Checks the signature of a DCC. A valid XML signature may cover any part of a file, or another file, and
// never covers itself. So its shape is checked first: nothing that a reader could take for content may be
// left unsigned.

#include <xmlsec/base64.h>
#include <xmlsec/xmlsec.h>

#include <algorithm>
#include <vector>

#include "reports/signing/found_signature.hpp"
#include "reports/signing/xml_security.hpp"

namespace calstation::signing {

namespace {

using XmlNodes = std::vector<xmlNode*>;

bool is_in_namespace(const xmlNode* node, std::string_view space) {
    return node->type == XML_ELEMENT_NODE && node->ns != nullptr && view_of(node->ns->href) == space;
}

bool is_element(const xmlNode* node, std::string_view space, std::string_view name) {
    return node != nullptr && is_in_namespace(node, space) && view_of(node->name) == name;
}

/// Every node below those from `first` on, and those themselves.
XmlNodes nodes_from(xmlNode* first) {
    XmlNodes all;
    for (auto* each = first; each != nullptr; each = each->next) all.push_back(each);
    for (std::size_t i = 0; i < all.size(); ++i) {
        for (auto* each = all[i]->children; each != nullptr; each = each->next) all.push_back(each);
    }
    return all;
}

XmlNodes elements_below(const xmlNode* parent, std::string_view space, std::string_view name) {
    auto all = nodes_from(parent->children);
    std::erase_if(all, [&](const xmlNode* each) { return !is_element(each, space, name); });
    return all;
}

std::optional<std::string> taken_text(xmlChar* text) {
    if (text == nullptr) return {};
    std::string copy(view_of(text));
    xmlFree(text);
    return copy;
}

std::optional<std::string> attribute_of(const xmlNode* node, const char* name) {
    return taken_text(xmlGetNoNsProp(node, unsigned_bytes(name)));
}

/// The canonical form drops a comment, and joins a CDATA section to its neighbours. Either could cut
/// "10.5" into pieces, of which many readers take only the first.
bool escapes_signature(const xmlNode* node) {
    return node->type == XML_COMMENT_NODE ||
           (node->type == XML_CDATA_SECTION_NODE && (node->prev != nullptr || node->next != nullptr));
}

/// XAdES's signed properties, if they are all that the object holds, and are those of its signature.
xmlNode* properties_in(xmlNode* object) {
    auto* outer = xmlFirstElementChild(object);
    auto* inner = xmlFirstElementChild(outer);
    const bool is_all = xmlChildElementCount(object) == 1 && xmlChildElementCount(outer) == 1 &&
                        is_element(outer, xades_namespace, "QualifyingProperties") &&
                        is_element(inner, xades_namespace, "SignedProperties");
    if (!is_all || attribute_of(outer, "Target") != "#" + attribute_of(object->parent, "Id").value_or(""))
        return nullptr;
    return inner;
}

/// The parts of a ds:Signature.
struct SignatureParts {
    xmlNode* signed_info = nullptr;
    xmlNode* key_info = nullptr;
    xmlNode* properties = nullptr;  ///< may be null
};

/// Whether it holds only text and the elements of XML signatures.
bool has_only_key_material(const xmlNode* part) {
    return std::ranges::all_of(nodes_from(part->children), [](xmlNode* each) {
        return is_in_namespace(each, dsig_namespace) || each->type == XML_TEXT_NODE;
    });
}

/// Nothing if it holds more than a value, a key and signed properties.
std::optional<SignatureParts> parts_of(xmlNode* signature) {
    SignatureParts parts{.signed_info = xmlFirstElementChild(signature)};
    auto* value = xmlNextElementSibling(parts.signed_info);
    parts.key_info = xmlNextElementSibling(value);
    if (!is_element(parts.signed_info, dsig_namespace, "SignedInfo") ||
        !is_element(value, dsig_namespace, "SignatureValue") || xmlChildElementCount(value) > 0 ||
        !is_element(parts.key_info, dsig_namespace, "KeyInfo") || !has_only_key_material(parts.key_info))
        return {};
    const auto is_stray = [](xmlNode* each) {
        return each->type != XML_ELEMENT_NODE && xmlIsBlankNode(each) == 0 &&
               xmlChildElementCount(each->parent) > 0;
    };
    if (std::ranges::any_of(nodes_from(signature->children), is_stray)) return {};
    auto* object = xmlNextElementSibling(parts.key_info);
    if (object == nullptr) return parts;
    parts.properties = properties_in(object);
    if (!is_element(object, dsig_namespace, "Object") || parts.properties == nullptr ||
        xmlNextElementSibling(object) != nullptr)
        return {};
    return parts;
}

/// Empty if the references are exactly the whole document and any properties.
std::string why_references_fall_short(const SignatureParts& parts) {
    std::vector<std::string> wanted = {""};
    if (parts.properties != nullptr)
        wanted.push_back("#" + attribute_of(parts.properties, "Id").value_or(""));
    std::vector<std::string> given;
    for (const auto* each : elements_below(parts.signed_info, dsig_namespace, "Reference")) {
        const auto uri = attribute_of(each, "URI");
        if (!uri || !(uri->empty() || uri->starts_with('#')))
            return "its signature refers to something outside the file";
        given.push_back(*uri);
    }
    if (!elements_below(parts.key_info, dsig_namespace, "RetrievalMethod").empty())
        return "its signature refers to a key elsewhere";
    return std::ranges::is_permutation(given, wanted) ? ""
                                                      : "its signature does not cover the whole document";
}

/// Empty if there is none, or one is damaged.
Certificates certificates_in(const xmlNode* key_info) {
    Certificates chain;
    for (const auto* each : elements_below(key_info, dsig_namespace, "X509Certificate")) {
        const auto text = taken_text(xmlNodeGetContent(each)).value_or("");
        std::string der(text.size() + 1, '\0');
        xmlSecSize size = 0;
        if (xmlSecBase64Decode_ex(unsigned_bytes(text), reinterpret_cast<xmlSecByte*>(der.data()),
                                  static_cast<xmlSecSize>(der.size()), &size) < 0)
            return {};
        chain.push_back(certificate_from_der(der.substr(0, size)));
        if (!chain.back()) return {};
    }
    put_signer_first(chain);
    return chain;
}

/// From "2030-01-31T23:59:59Z".
std::optional<std::time_t> xml_signing_time(const xmlNode* properties) {
    if (properties == nullptr) return {};
    const auto times = elements_below(properties, xades_namespace, "SigningTime");
    if (times.size() != 1) return {};
    const auto text = taken_text(xmlNodeGetContent(times.front())).value_or("");
    const auto middle = text.find('T');
    if (middle == std::string::npos) return {};
    auto day = text.substr(0, middle);
    auto hour = text.substr(middle + 1);
    std::erase(day, '-');
    std::erase(hour, ':');
    return parse_generalized_time(day + hour);
}

FoundSignature check_xml_signature(xmlNode* signature) {
    const auto parts = parts_of(signature);
    if (!parts) return broken_signature("its signature lacks a part, or holds something that is not signed");
    if (const auto why = why_references_fall_short(*parts); !why.empty()) return broken_signature(why);
    auto chain = certificates_in(parts->key_info);
    if (chain.empty()) return broken_signature("its signature has no certificate that can be read");
    const auto context = signature_context(X509_get0_pubkey(chain.front().get()));
    if (!context || xmlSecDSigCtxVerify(context.get(), signature) != 0)
        return broken_signature(
            "its signature is damaged, or uses a transform or an algorithm that is refused");
    if (context->status != xmlSecDSigStatusSucceeded) return broken_signature(changed_since_signing);
    return {.integrity = Integrity::intact,
            .chain = std::move(chain),
            .time = xml_signing_time(parts->properties)};
}

}  // namespace

std::optional<FoundSignature> find_dcc_signature(const std::string& xml) {
    const auto parsed = parse_plain_xml(xml);
    if (!parsed.document) {
        if (xml.find("digitalCalibrationCertificate") == std::string::npos) return {};
        return broken_signature(parsed.has_doctype
                                    ? "it has a DOCTYPE, whose entities could change what it says"
                                    : "it is not well-formed XML");
    }
    auto* root = xmlDocGetRootElement(parsed.document.get());
    const bool is_dcc = is_element(root, "https://ptb.de/dcc", "digitalCalibrationCertificate");
    const auto signatures = elements_below(root, dsig_namespace, "Signature");
    if (signatures.empty()) return is_dcc ? std::optional(FoundSignature()) : std::nullopt;
    if (signatures.size() > 1) return broken_signature("it has more than one signature");
    if (!is_dcc || signatures.front() != xmlLastElementChild(root))
        return broken_signature("its signature is not the last part of a DCC that makes up the whole file");
    if (view_of(parsed.document->version) != "1.0") return broken_signature("it is not XML 1.0");
    if (std::ranges::any_of(nodes_from(parsed.document->children), escapes_signature))
        return broken_signature("it has a comment or a CDATA section, which a signature does not cover");
    return check_xml_signature(signatures.front());
}

}  // namespace calstation::signing
