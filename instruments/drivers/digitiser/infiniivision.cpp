// Keysight InfiniiVision oscilloscopes: the 2000, 3000 and 4000 X-Series.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/scpi_states.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

/// Words below and above these mark a hole, or a sample beyond the screen.
constexpr unsigned lowest_word = 0x0101;
constexpr unsigned highest_word = 0xFEFF;

/// Counts of points that its programmer's guide lists.
constexpr std::array listed_point_counts = {1000,   2000,   5000,    10000,   20000,   50000,  100000,
                                            200000, 500000, 1000000, 2000000, 4000000, 8000000};

/// A Keysight InfiniiVision oscilloscope.
class InfiniiVision final : public Digitiser {
public:
    explicit InfiniiVision(const DriverContext& context) : Digitiser(context), scpi_(context, {}) {
        const auto given = context.setup.settings.find("probes");
        if (!given) return;
        probes_ = given->numbers();
        const auto is_possible = [](double factor) { return factor >= 0.001 && factor <= 10000; };
        if (probes_.size() > 4 || !std::ranges::all_of(probes_, is_possible))
            given->refuse("a factor from 0.001 to 10000 is needed for each channel, such as [10, 1]");
    }

    Identity connect() override {
        auto identity = scpi_.connect("SO-X");
        // The last digit of the model counts its channels: DSO-X 2002A, MSO-X 3024T.
        const auto model = split(identity.text, ',')[1];
        const auto digit = model.find_last_of("0123456789");
        channels_ = digit != std::string::npos && model[digit] == '2' ? 2 : 4;
        return identity;
    }

    Scpi* raw_port() override { return &scpi_; }

    /// What depends on the leads. A procedure's raw command may change these, and a capture leaves them.
    std::vector<Setting> initial_settings() override {
        std::vector<Setting> settings;
        for (std::size_t number = 1; number <= channels_; ++number) {
            const auto node = fmt::format(":CHAN{}:", number);
            settings.push_back(probe_setting(number));
            settings.push_back(
                measuring(fmt::format("input@{}", number), {{"impedance", node + "IMP", "ONEM"},
                                                            {"bandwidth limit", node + "BWL", "OFF"},
                                                            {"unit", node + "UNIT", "VOLT"}}));
        }
        return settings;
    }

    Recording capture(const Capture& wanted) override {
        const auto highest = static_cast<std::size_t>(wanted.channels.back());
        if (highest > channels_)
            context().fail(Cause::refused, "it has {} channels, but channel {} is asked for", channels_,
                           highest);
        // The oscilloscope cannot tell what is plugged in, and a wrong factor scales every value.
        const auto first_assumed =
            std::ranges::upper_bound(wanted.channels, static_cast<int>(probes_.size()));
        if (first_assumed != wanted.channels.end()) {
            context().host.remark_once(
                fmt::format("{}: plain leads were assumed from channel {} on; give the factor of each probe "
                            "as `probes` in the fixture.",
                            context().setup.role, *first_assumed));
        }
        std::vector<std::string> sources(wanted.peaks.size());
        for (std::size_t i = 0; i < sources.size(); ++i)
            sources[i] = fmt::format("CHAN{}", wanted.channels[i]);
        set_up(sources, wanted);
        scpi_.query(fmt::format(":DIG {};*OPC?", join(sources, ",")),
                    {.what = "1",
                     .fits = [](const std::string& line) { return line == "1" || line == "+1"; },
                     .timeout = 10 + 3 * wanted.seconds,
                     .may_ask_again = false});
        const long points = std::max(100L, std::lround(wanted.seconds * wanted.rate));
        ask_for_points(sources[0], points, wanted.rate);

        Recording recording{.source = context().setup.role};
        for (const auto& source : sources) fetch(source, recording);
        if (std::cmp_not_equal(recording.size(), points)) {
            context().log(fmt::format("it has given {} points at {:.6g} Hz, where {} were asked for",
                                      recording.size(), recording.rate, points));
        }
        check(context(), recording, wanted);
        return recording;
    }

private:
    Setting measuring(const std::string& name, const std::vector<ScpiState>& states) {
        auto setting = setting_of_states(scpi_, name, states, Asking::in_one_line);
        setting.purpose = Setting::Purpose::measuring;
        return setting;
    }

    /// It multiplies every value by this factor, which is 10 after a reset, whatever is plugged in.
    Setting probe_setting(std::size_t number) {
        const double factor = number <= probes_.size() ? probes_[number - 1] : 1;
        const auto name = fmt::format("probe@{}", number);
        const auto header = fmt::format(":CHAN{}:PROB", number);
        const auto command = fmt::format("{} {}", header, factor);
        return {.purpose = Setting::Purpose::measuring,
                .name = name,
                .value = fmt::format("{}:1", factor),
                .apply = [this, command] { scpi_.command(command); },
                .read_backs = {scpi_.read_back(name, header + "?", factor, 0.9999 * factor, 1.0001 * factor)},
                .commands = {command}};
    }

    /// The ranges are not read back, since the preamble gives the scales that it really has.
    void set_up(const std::vector<std::string>& sources, const Capture& wanted) {
        std::vector<ScpiState> states = {
            {"time base", ":TIM:MODE", "MAIN"}, {"delay", ":TIM:POS", "0"},
            {"mode", ":ACQ:MODE", "RTIM"},      {"type", ":ACQ:TYPE", "HRES"},
            {"trigger", ":TRIG:SWE", "AUTO"},   {"unsigned words", ":WAV:UNS", "ON"},
            {"byte order", ":WAV:BYT", "LSBF"}};
        for (const auto& source : sources) {
            scpi_.command(fmt::format(":{}:DISP ON", source));
            states.push_back({source + " coupling", ":" + source + ":COUP", "DC"});
            states.push_back({source + " inversion", ":" + source + ":INV", "OFF"});
        }
        context().settings.request(measuring("acquisition", states));
        for (std::size_t i = 0; i < sources.size(); ++i) {
            scpi_.command(fmt::format(":{}:OFFS 0", sources[i]));
            scpi_.command(fmt::format(":{}:RANG {}", sources[i], 2 * wanted.peaks[i]));
        }
        scpi_.command(":WAV:FORM WORD");
        scpi_.command(fmt::format(":TIM:RANG {}", wanted.seconds));
    }

    /// It sends every n-th point of its record, which may be fewer than were asked for. More are then asked
    /// for, until they come at `rate`, or the record has no more.
    void ask_for_points(const std::string& source, long points, double rate) {
        scpi_.command(":WAV:SOUR " + source);
        scpi_.command(":WAV:POIN:MODE RAW");
        for (;;) {
            scpi_.command(fmt::format(":WAV:POIN {}", points));
            const auto fields = read_preamble();
            const auto next = std::ranges::upper_bound(listed_point_counts, points);
            const bool is_exhausted =
                next == listed_point_counts.end() || static_cast<double>(points) > 10 * fields[2];
            if (fields[4] * rate < 1.000001 || is_exhausted) return;
            points = *next;
        }
    }

    std::vector<double> read_preamble() {
        return preamble(scpi_.query(
            ":WAV:PRE?", {"a preamble", [](const std::string& line) { return !preamble(line).empty(); }}));
    }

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
        const auto fields = read_preamble();
        const auto bytes = scpi_.query(":WAV:DATA?", {.what = "a block", .timeout = 30, .is_block = true});
        const auto count = bytes.size() / 2;
        if (static_cast<double>(bytes.size()) != 2 * fields[2] ||
            (!recording.channels.empty() && count != recording.size()))
            context().fail(Cause::instrument, "{} came with {} bytes for {} points", source, bytes.size(),
                           fields[2]);
        recording.rate = 1 / fields[4];
        auto& channel = recording.channels.emplace_back(Channel{"ch" + source.substr(4), "V"});
        for (std::size_t i = 0; i < count; ++i) {
            const unsigned word =
                static_cast<std::uint8_t>(bytes[2 * i]) + 256U * static_cast<std::uint8_t>(bytes[2 * i + 1]);
            if (word < lowest_word || word > highest_word)
                context().fail(Cause::instrument, "{} is clipped or has a hole, {:.4g} s into the capture",
                               channel.name, static_cast<double>(i) * fields[4]);
            channel.values.push_back((word - fields[9]) * fields[7] + fields[8]);
        }
    }

    Scpi scpi_;
    std::vector<double> probes_;  ///< the factor of each channel, as far as the fixture gives them
    std::size_t channels_ = 4;
};

const Registered<Driver> infiniivision_driver({.name = "infiniivision",
                                               .kind = "digitiser",
                                               .make = make_driver<InfiniiVision>,
                                               .keys = {"probes", "wires", "clock_accuracy"},
                                               .model = "DSO-X|MSO-X"});

}  // namespace

}  // namespace calstation
