#include "reports/signing/xml_security.hpp"

#include <libxml/parser.h>
#include <libxml/xmlerror.h>
#include <xmlsec/errors.h>
#include <xmlsec/keys.h>
#include <xmlsec/openssl/crypto.h>
#include <xmlsec/openssl/evp.h>
#include <xmlsec/transforms.h>

#include <limits>

namespace calstation::signing {

namespace {

void start_xml_security() {
    // libxml2 would print its own complaints, and keeps this setting for each thread.
    xmlSetStructuredErrorFunc(nullptr, [](void* /*context*/, auto* /*error*/) {});
    static const bool is_started = [] {
        xmlInitParser();
        const bool started = xmlSecInit() == 0 && xmlSecOpenSSLInit() == 0;
        xmlSecErrorsDefaultCallbackEnableOutput(0);
        return started;
    }();
    require_success(is_started, "start xmlsec");
}

void stop_at_doctype(void* context, const xmlChar* /*name*/, const xmlChar* /*public_id*/,
                     const xmlChar* /*system_id*/) {
    auto* parser = static_cast<xmlParserCtxt*>(context);
    static_cast<ParsedXml*>(parser->_private)->has_doctype = true;
    xmlStopParser(parser);
}

/// Gives the context a key of its own, so that it never looks for one by the document's KeyInfo.
bool give_key(xmlSecDSigCtx& context, EVP_PKEY* key) {
    if (key == nullptr || EVP_PKEY_up_ref(key) != 1) return false;
    auto* data = xmlSecOpenSSLEvpKeyAdopt(key);
    if (data == nullptr) {
        EVP_PKEY_free(key);
        return false;
    }
    context.signKey = xmlSecKeyCreate();
    if (context.signKey != nullptr && xmlSecKeySetValue(context.signKey, data) == 0) return true;
    xmlSecKeyDataDestroy(data);
    return false;
}

bool limit_algorithms(xmlSecDSigCtx* context) {
    bool is_limited = true;
    for (const auto id :
         {xmlSecTransformInclC14NId, xmlSecTransformInclC14N11Id, xmlSecTransformExclC14NId}) {
        is_limited = is_limited && xmlSecDSigCtxEnableReferenceTransform(context, id) == 0 &&
                     xmlSecDSigCtxEnableSignatureTransform(context, id) == 0;
    }
    for (const auto id : {xmlSecTransformEnvelopedId, xmlSecOpenSSLTransformSha256Id,
                          xmlSecOpenSSLTransformSha384Id, xmlSecOpenSSLTransformSha512Id})
        is_limited = is_limited && xmlSecDSigCtxEnableReferenceTransform(context, id) == 0;
    for (const auto id : {xmlSecOpenSSLTransformRsaSha256Id, xmlSecOpenSSLTransformRsaSha384Id,
                          xmlSecOpenSSLTransformRsaSha512Id, xmlSecOpenSSLTransformEcdsaSha256Id,
                          xmlSecOpenSSLTransformEcdsaSha384Id, xmlSecOpenSSLTransformEcdsaSha512Id})
        is_limited = is_limited && xmlSecDSigCtxEnableSignatureTransform(context, id) == 0;
    return is_limited;
}

}  // namespace

ParsedXml parse_plain_xml(std::string_view text) {
    start_xml_security();
    const Handle<xmlParserCtxt, xmlFreeParserCtxt> parser(xmlNewParserCtxt());
    require_success(parser && text.size() <= std::numeric_limits<int>::max(), "read so large an XML file");
    ParsedXml parsed;
    parser->_private = &parsed;
    parser->sax->internalSubset = stop_at_doctype;
    parsed.document.reset(xmlCtxtReadMemory(parser.get(), text.data(), static_cast<int>(text.size()), nullptr,
                                            nullptr,
                                            XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING));
    if (parsed.has_doctype || parser->nsWellFormed == 0) parsed.document.reset();
    return parsed;
}

SignatureContext signature_context(EVP_PKEY* key) {
    start_xml_security();
    SignatureContext context(xmlSecDSigCtxCreate(nullptr));
    require_success(context && limit_algorithms(context.get()), "start xmlsec");
    context->enabledReferenceUris = xmlSecTransformUriTypeEmpty | xmlSecTransformUriTypeSameDocument;
    context->flags |= XMLSEC_DSIG_FLAGS_IGNORE_MANIFESTS;
    if (!give_key(*context, key)) context.reset();
    return context;
}

}  // namespace calstation::signing
