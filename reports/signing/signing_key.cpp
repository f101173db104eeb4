#include "reports/signing/signing_key.hpp"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>
#include <openssl/provider.h>

#include <algorithm>
#include <cstdlib>

#include "reports/signing/signing.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation::signing {

namespace {

std::string passphrase_of(const KeyFiles& files) {
    if (!files.passphrase_file.empty() && !files.passphrase_variable.empty())
        fail(Cause::input, "[signing] takes passphrase_file or passphrase_variable, not both");
    if (!files.passphrase_file.empty()) {
        const auto text = read_file(files.passphrase_file);
        return text.substr(0, text.find_first_of("\r\n"));
    }
    if (files.passphrase_variable.empty()) return "";
    const char* value = std::getenv(files.passphrase_variable.c_str());
    // The name is not repeated, in case somebody has written the passphrase in its place.
    if (value == nullptr) fail(Cause::input, "the variable that passphrase_variable names is not set");
    return value;
}

[[noreturn]] void refuse_passphrase(const KeyFiles& files) {
    if (files.passphrase_file.empty() && files.passphrase_variable.empty()) {
        fail(Cause::input,
             "{} needs a passphrase; set passphrase_file or passphrase_variable under [signing]", files.key);
    }
    fail(Cause::input, "the passphrase does not open {}", files.key);
}

/// What OpenSSL is answered with, since it would otherwise ask at the terminal.
struct PassphraseAnswer {
    std::string text;
    bool was_asked = false;
};

int answer_passphrase(char* buffer, int size, int /*is_writing*/, void* data) {
    auto& answer = *static_cast<PassphraseAnswer*>(data);
    answer.was_asked = true;
    return static_cast<int>(answer.text.copy(buffer, static_cast<std::size_t>(size)));
}

SigningKey key_from_pem(const std::string& bytes, const KeyFiles& files) {
    PassphraseAnswer answer{passphrase_of(files)};
    SigningKey loaded;
    loaded.key.reset(PEM_read_bio_PrivateKey(reader_of(bytes).get(), nullptr, answer_passphrase, &answer));
    if (!loaded.key && answer.was_asked) refuse_passphrase(files);
    if (!loaded.key) fail(Cause::input, "{} holds no private key, in PEM or in PKCS#12", files.key);
    if (files.certificate.empty() && bytes.find("BEGIN CERTIFICATE") != std::string::npos)
        loaded.chain = read_certificates(files.key);
    return loaded;
}

SigningKey key_from_pkcs12(PKCS12& archive, const KeyFiles& files) {
    // Older exports encrypt their certificates with RC2, which only this provider has.
    static const auto* const legacy = OSSL_PROVIDER_try_load(nullptr, "legacy", 1);
    static_cast<void>(legacy);
    EVP_PKEY* key = nullptr;
    X509* own = nullptr;
    STACK_OF(X509)* others = nullptr;
    if (PKCS12_parse(&archive, passphrase_of(files).c_str(), &key, &own, &others) != 1)
        refuse_passphrase(files);
    SigningKey loaded{.chain = take_certificates(others)};
    loaded.key.reset(key);
    if (own != nullptr) loaded.chain.emplace(loaded.chain.begin(), own);
    if (!loaded.key) fail(Cause::input, "{} holds no private key", files.key);
    return loaded;
}

SigningKey read_key_files(const KeyFiles& files) {
    if (files.key.empty()) fail(Cause::input, "[signing] names no key");
    const auto bytes = read_file(files.key);
    const Handle<PKCS12, PKCS12_free> archive(d2i_PKCS12_bio(reader_of(bytes).get(), nullptr));
    ERR_clear_error();
    auto loaded = archive ? key_from_pkcs12(*archive, files) : key_from_pem(bytes, files);
    if (!files.certificate.empty()) loaded.chain = read_certificates(files.certificate);
    if (loaded.chain.empty())
        fail(Cause::input, "{} holds no certificate; set certificate under [signing]", files.key);
    put_signer_first(loaded.chain);
    return loaded;
}

void check_can_sign(const SigningKey& loaded, const KeyFiles& files, std::time_t now) {
    const auto& file = files.certificate.empty() ? files.key : files.certificate;
    auto& own = *loaded.chain.front();
    if (X509_check_private_key(&own, loaded.key.get()) != 1)
        fail(Cause::input, "the key in {} does not match the certificate in {}", files.key, file);
    if (const auto why = why_unfit_to_sign(own, now); !why.empty())
        fail(Cause::input, "the certificate in {} {}", file, why);
    for (const auto& each : loaded.chain) {
        if (const auto why = why_not_valid(*each, now); !why.empty())
            fail(Cause::input, "the certificate of {} in {} {}", describe_signer(*each).subject, file, why);
    }
}

}  // namespace

SigningKey load_signing_key(const KeyFiles& files, std::time_t now) {
    try {
        auto loaded = read_key_files(files);
        check_can_sign(loaded, files, now);
        return loaded;
    } catch (const Error& problem) {
        fail(Cause::input,
             "cannot sign: {}. Mend [signing] in laboratory.toml, or write the report with --unsigned",
             problem.what());
    }
}

Certificate load_own_certificate(const KeyFiles& files) {
    auto chain = files.certificate.empty() ? std::move(read_key_files(files).chain)
                                           : read_certificates(files.certificate);
    put_signer_first(chain);
    return std::move(chain.front());
}

namespace {

void try_signing_key(const KeyFiles& files) {
    load_signing_key(files, std::time(nullptr));
}

const ModuleBody check_key_body(check_key, try_signing_key);

}  // namespace
}  // namespace calstation::signing
