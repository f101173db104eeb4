// Keysight InfiniiVision oscilloscopes: the 2000, 3000 and 4000 X-Series.

#include <algorithm>
#include <cstdint>

#include "instruments/base/driver.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

/// Words below and above these mark a hole, or a sample beyond the screen.
constexpr unsigned lowest_word = 0x0101;
constexpr unsigned highest_word = 0xFEFF;

/// A Keysight InfiniiVision oscilloscope.
class InfiniiVision final : public Digitiser {
public:
    explicit InfiniiVision(const DriverContext& context) : context_(context), scpi_(context, {}) {}

    Identity connect() override { return scpi_.connect("SO-X"); }
    Scpi* raw_port() override { return &scpi_; }

    Recording capture(const Capture& wanted) override {
        std::vector<std::string> sources;
        for (const double peak : wanted.peaks) {
            const auto& source = sources.emplace_back(fmt::format("CHAN{}", sources.size() + 1));
            for (const auto* setting : {"DISP ON", "COUP DC", "INV OFF", "OFFS 0"})
                scpi_.command(fmt::format(":{}:{}", source, setting));
            scpi_.command(fmt::format(":{}:RANG {}", source, 2 * peak));
        }
        for (const auto* setting : {":ACQ:TYPE HRES", ":TIM:MODE MAIN", ":TRIG:SWE AUTO", ":WAV:FORM WORD",
                                    ":WAV:UNS ON", ":WAV:BYT LSBF"})
            scpi_.command(setting);
        scpi_.command(fmt::format(":TIM:RANG {}", wanted.seconds));
        scpi_.query(fmt::format(":DIG {};*OPC?", join(sources, ",")),
                    {.what = "1",
                     .fits = [](const std::string& line) { return line == "1" || line == "+1"; },
                     .timeout = 10 + 3 * wanted.seconds,
                     .may_ask_again = false});
        scpi_.command(":WAV:POIN:MODE RAW");
        scpi_.command(fmt::format(":WAV:POIN {}", std::max(100L, std::lround(wanted.seconds * wanted.rate))));
        Recording recording{.source = context_.setup.role};
        for (const auto& source : sources) fetch(source, recording);
        check(context_, recording, wanted);
        return recording;
    }

private:
    /// Format, type, points, count; increment, origin and reference of x; the same of y.
    static std::vector<double> preamble(const std::string& line) {
        std::vector<double> fields;
        for (const auto& field : split(line, ',')) {
            const auto number = parse_number(trim(field));
            if (!number) return {};
            fields.push_back(*number);
        }
        return fields.size() == 10 && fields[0] == 1 && fields[4] > 0 && fields[7] > 0
                   ? fields
                   : std::vector<double>();
    }

    void fetch(const std::string& source, Recording& recording) {
        scpi_.command(":WAV:SOUR " + source);
        const auto fields = preamble(scpi_.query(
            ":WAV:PRE?", {"a preamble", [](const std::string& line) { return !preamble(line).empty(); }}));
        const auto bytes = scpi_.query(":WAV:DATA?", {.what = "a block", .timeout = 30, .is_block = true});
        const auto count = bytes.size() / 2;
        if (static_cast<double>(bytes.size()) != 2 * fields[2] ||
            (!recording.channels.empty() && count != recording.size()))
            context_.fail(Cause::instrument, "{} came with {} bytes for {} points", source, bytes.size(),
                          fields[2]);
        recording.rate = 1 / fields[4];
        auto& channel = recording.channels.emplace_back(Channel{"ch" + source.substr(4), "V"});
        for (std::size_t i = 0; i < count; ++i) {
            const unsigned word =
                static_cast<std::uint8_t>(bytes[2 * i]) + 256U * static_cast<std::uint8_t>(bytes[2 * i + 1]);
            if (word < lowest_word || word > highest_word)
                context_.fail(Cause::instrument, "{} is clipped or has a hole, {:.4g} s into the capture",
                              channel.name, static_cast<double>(i) * fields[4]);
            channel.values.push_back((word - fields[9]) * fields[7] + fields[8]);
        }
    }

    DriverContext context_;
    Scpi scpi_;
};

const Registered<Driver> infiniivision_driver(
    {.name = "infiniivision", .kind = "digitiser", .make = make_driver<InfiniiVision>, .model = "SO-X"});

}  // namespace

}  // namespace calstation
