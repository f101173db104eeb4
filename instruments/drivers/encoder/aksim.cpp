// The RLS AksIM-2 absolute encoder. To "d" it replies "d", 22 bits of position, two flags, and two bytes of
// status.

#include <cmath>

#include "instruments/base/driver.hpp"
#include "instruments/base/port.hpp"
#include "instruments/kinds/gauge.hpp"

namespace calstation {

namespace {

constexpr double counts_a_turn = 1 << 22;
constexpr std::size_t frame_size = 6;
constexpr double aksim_timeout = 0.2;

/// An RLS AksIM absolute rotary encoder on a serial line.
class Aksim final : public Gauge {
public:
    explicit Aksim(const DriverContext& context)
        : Gauge(context),
          port_(context, {.baud = 1000000}),
          reversed_(context.setup.settings.truth("reversed", false)),
          healthy_flags_(context.setup.settings.truth("flags_active_high", false) ? 0 : 3) {}

    Identity connect() override {
        port_.open();
        frame();
        return {"AksIM encoder"};
    }

    void make_safe() override {}  // it drives nothing
    std::string unit() const override { return "deg"; }

    double read() override {
        const auto bytes = frame();
        const unsigned word = byte(bytes, 1) << 16 | byte(bytes, 2) << 8 | byte(bytes, 3);
        // Sources differ on which flag is the error and which the warning, so either one counts.
        if ((word & 3) != healthy_flags_) {
            context().fail(Cause::instrument,
                           "the encoder flags its position as doubtful (status 0x{:02X}{:02X}); check the "
                           "gap to its ring",
                           byte(bytes, 4), byte(bytes, 5));
        }
        const double degrees = 360 * (word >> 2) / counts_a_turn;
        return reversed_ ? std::fmod(360 - degrees, 360) : degrees;
    }

private:
    static unsigned byte(const std::string& bytes, std::size_t at) {
        return static_cast<unsigned char>(bytes[at]);
    }

    /// Samples that straddle zero must not average to half a turn.
    std::vector<double> read_many(std::size_t count) override {
        auto values = Gauge::read_many(count);
        for (double& value : values) value -= 360 * std::round((value - values[0]) / 360);
        return values;
    }

    /// All that comes until the line has been quiet, or `enough` has come and nothing follows at once.
    std::string listen(double quiet, std::size_t enough) {
        std::string bytes;
        for (std::string more = " "; !more.empty() && bytes.size() < 4096; bytes += more) {
            more = port_.read_before(context().clock().now() + (bytes.size() < enough ? quiet : 0.002));
        }
        return bytes;
    }

    /// A frame has no checksum and no end mark, so it counts only if it comes alone.
    std::string frame() {
        if (out_of_step_) listen(2 * aksim_timeout, 4096);
        if (const auto stale = listen(0, 0); !stale.empty()) listen(aksim_timeout, 4096);
        out_of_step_ = true;
        port_.write("d");
        auto bytes = listen(aksim_timeout, frame_size);
        if (bytes.empty())
            context().fail(Cause::instrument,
                           "no reply in {} s; check the encoder's cable and that it runs at {} baud",
                           aksim_timeout, port_.baud());
        if (bytes.size() != frame_size || bytes[0] != 'd') {
            context().fail(Cause::instrument,
                           "the encoder's reply has {} bytes and begins 0x{:02X}, where 6 bytes and 'd' "
                           "belong; check the cable",
                           bytes.size(), byte(bytes, 0));
        }
        out_of_step_ = false;
        return bytes;
    }

    Port port_;
    bool reversed_;
    unsigned healthy_flags_;
    bool out_of_step_ = false;
};

const Registered<Driver> aksim_driver({.name = "aksim",
                                       .kind = "encoder",
                                       .make = make_driver<Aksim>,
                                       .keys = gauge_keys({"reversed", "flags_active_high"})});

}  // namespace

}  // namespace calstation
