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

/// A Mark-10 force gauge.
class Mark10 final : public Gauge {
public:
    explicit Mark10(const DriverContext& context)
        : Gauge(context),
          dialogue_(context, {{.baud = 115200}, "\r", "RM", is_model}),
          sign_(context.setup.settings.truth("reversed", false) ? -1 : 1) {}

    Identity connect() override {
        const auto model = dialogue_.open();
        const Dialogue::Reply text{"a serial number or a version", [](const std::string& line) {
                                       return line[0] != '*' && !parse_force(line);
                                   }};
        const auto serial = dialogue_.query("RS", text);
        const auto version = dialogue_.query("RV", text);
        return {fmt::format("Mark-10,{},{},{}", model, serial, version), version, serial};
    }

    void make_safe() override {}  // it drives nothing
    std::string unit() const override { return "N"; }

    double read() override {
        // ?C is the live force, even while the display holds a peak.
        const auto fits = [](const std::string& line) { return parse_force(line).has_value(); };
        last_ =
            parse_force(
                dialogue_.query(
                    "?C", {"a force with its unit (set the gauge's data format to numeric + units)", fits}))
                .value();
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
