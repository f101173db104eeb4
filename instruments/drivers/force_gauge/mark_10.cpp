// Mark-10 Series 5 force gauges, in the command language GCL2. Compression is positive.

#include "instruments/base/driver.hpp"
#include "instruments/kinds/gauge.hpp"
#include "instruments/protocols/dialogue.hpp"
#include "instruments/protocols/printed_number.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

/// A reply, in N whatever the gauge shows.
struct Force {
    double newtons;
    double resolution;
};

/// From "-18.78 lbF". A bare number is refused, for its unit is whatever the keypad last chose.
std::optional<Force> parse_force(const std::string& line) {
    const auto space = line.rfind(' ');
    const auto unit = find_conversion(line.substr(space + 1), "N");
    const auto number = trim(std::string_view(line).substr(0, space));
    const auto value = parse_number(number);
    if (!value || !unit) return {};
    return Force{*value * unit->factor, last_digit_of(number) * unit->factor};
}

bool is_model(const std::string& line) {
    return line.size() > 2 && line[0] == 'M' && line[1] >= '0' && line[1] <= '9';
}

/// As "V1.00;N;CUR;FLTC3;FLTP1;AOUT0;AOFF5;FULL;IPOL0;OPOL0;B0".
bool is_list_of_settings(const std::string& line) {
    return is_ascii(line) && line.find(";FLTC") != std::string::npos;
}

constexpr const char* plain_format = "plain";

/// Those of the listed settings that drop the unit or change the sign.
std::string odd_formats(const std::string& list) {
    auto fields = split(list, ';');
    std::erase_if(
        fields, [](const std::string& each) { return each != "NUM" && each != "IPOL1" && each != "OPOL1"; });
    return fields.empty() ? plain_format : join(fields);
}

/// A Mark-10 force gauge.
class Mark10 final : public Gauge {
public:
    explicit Mark10(const DriverContext& context)
        : Gauge(context),
          dialogue_(context, {{.baud = 115200}, "\r", "RM", is_model}),
          sign_(context.setup.settings.truth("reversed", false) ? -1 : 1) {}

    Identity connect() override {
        const auto model = dialogue_.open();
        dialogue_.write("AOUT0");  // no unprompted readings
        dialogue_.set_reply_may_be_pending(true);
        const Dialogue::Reply text{"a serial number or a version", [](const std::string& line) {
                                       return line[0] != '*' && !parse_force(line);
                                   }};
        const auto serial = dialogue_.query("RS", text);
        const auto version = dialogue_.query("RV", text);
        return {fmt::format("Mark-10,{},{},{}", model, serial, version), version, serial};
    }

    void make_safe() override {}  // it drives nothing
    std::string unit() const override { return "N"; }

    /// With the unit, and with the sign neither inverted nor left out. Firmware that lacks IPOL and OPOL
    /// refuses them, and does not list them.
    std::vector<Setting> initial_settings() override {
        const auto apply = [this] {
            for (const char* command : {"FULL", "IPOL0", "OPOL0"}) dialogue_.write(command);
            dialogue_.set_reply_may_be_pending(true);
        };
        const auto ask = [this] {
            return odd_formats(dialogue_.query("LIST", {"a list of settings", is_list_of_settings}));
        };
        const auto accepts = [](const std::string& answer) { return answer == plain_format; };
        return {{.purpose = Setting::Purpose::measuring,
                 .name = "data format",
                 .value = plain_format,
                 .apply = apply,
                 .read_backs = {{"data format", "", plain_format, ask, accepts}}}};
    }

    double read() override {
        // ?C is the live force, even while the display holds a peak.
        const auto fits = [](const std::string& line) { return parse_force(line).has_value(); };
        last_ = parse_force(dialogue_.query("?C", {"a force with its unit", fits})).value();
        return sign_ * last_.newtons;
    }

private:
    Conditions conditions(double /*value*/) override { return {.resolution = last_.resolution}; }

    Dialogue dialogue_;
    double sign_;
    Force last_{};
};

const Registered<Driver> mark_10_driver({.name = "mark-10",
                                         .kind = "force_gauge",
                                         .make = make_driver<Mark10>,
                                         .keys = gauge_keys({"reversed"})});

}  // namespace

}  // namespace calstation
