// Every driver that has a port, against an instrument that says anything. 0xFF in the input ends a reply.

#include "instruments/base/driver.hpp"
#include "instruments/base/standalone_context.hpp"
#include "instruments/kinds/gauge.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

namespace {

/// A bench whose instruments reply with the fuzzer's bytes.
class FuzzedBackend final : public Backend, private Clock {
public:
    explicit FuzzedBackend(std::string_view bytes) : rest_(bytes) {}
    Clock& clock() override { return *this; }
    std::unique_ptr<Link> open(const InstrumentSetup& /*setup*/, const SerialSettings& /*serial*/) override {
        return std::make_unique<FuzzedLink>(*this);
    }

private:
    /// The link that gives those bytes.
    struct FuzzedLink final : Link {
        explicit FuzzedLink(FuzzedBackend& owner) : backend(owner) {}
        void write(std::string_view /*bytes*/) override {}
        bool is_serial() const override { return true; }
        std::string read(double timeout) override {
            auto& rest = backend.rest_;
            backend.now_ += rest.empty() ? 1 : timeout;
            if (timeout < 1e-6) return "";
            const auto part = rest.substr(0, rest.find('\xFF'));
            rest.remove_prefix(std::min(rest.size(), part.size() + 1));
            return std::string(part);
        }
        FuzzedBackend& backend;
    };
    double now() const override { return now_; }
    void sleep(double seconds) override { now_ += seconds; }

    std::string_view rest_;
    double now_ = 0;
};

/// A meter also takes each form of reply that a role can state.
std::string keys_for(const std::string& driver, std::size_t form) {
    static const std::vector<std::string> forms = {"",
                                                   "reply_ending = 'nul'",
                                                   "reply_ending = 'silence'",
                                                   "block_prefix = '*'",
                                                   "good_replies = 'OK'",
                                                   "no_error_reply = 'NONE'"};
    if (driver == "serial-stream") return "columns = ['a', 'b']\nread = 'a'\nrate = 10";
    return driver == "34401a" ? forms[form % forms.size()] : "";
}

}  // namespace

void feed(std::string_view bytes) {
    static const std::vector<std::string> names = {"34401a",        "keithley-2000", "dm3058",  "33500",
                                                   "hart-bath",     "hart-1504",     "mark-10", "aksim",
                                                   "serial-stream", "tester",        "daq"};
    if (bytes.empty()) return;
    const auto& name = names[static_cast<unsigned char>(bytes[0]) % names.size()];
    FuzzedBackend backend(bytes.substr(1));
    const StandaloneContext context(backend, name, {},
                                    keys_for(name, static_cast<unsigned char>(bytes[0]) / names.size()));
    const auto driver = find_named(drivers(), name)->make(*context);
    driver->connect();
    if (auto* scpi = driver->raw_port(); scpi != nullptr && bytes[0] < 0)
        scpi->query("R?", {.is_block = true});
    if (auto* gauge = dynamic_cast<Gauge*>(driver.get())) {
        if (driver->raw_port() != nullptr) gauge->expect("V");
        gauge->reading(2);
    }
    driver->make_safe();
}

}  // namespace calstation::fuzz
