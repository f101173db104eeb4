// Current, frequency and temperature. The expected values are what the test puts on the terminals.

#include <cmath>

#include "instruments/kinds/multimeter.hpp"
#include "station/metrology/budget.hpp"
#include "tests/instruments/drivers/on_twin.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// A meter with known values on its leads. The resistance is a Pt100's at 100 °C, by IEC 60751.
struct MeterOnKnownValues : OnTwin<Multimeter> {
    MeterOnKnownValues(const std::string& driver, std::uint32_t seed, const std::string& lines = "")
        : OnTwin(driver, "multimeter", seed, lines) {
        wiring().move_leads([] {
            return sim::Terminals{
                .resistance = 138.5055, .ac_volts = 1, .frequency = 50, .dc_amps = -0.05, .ac_amps = 0.8};
        });
    }

    Uncertain reading_in(const Multimeter::Configuration& configuration) {
        (*this)->configure(configuration);
        Uncertain value;
        reading([&] { value = (*this)->reading(1); });
        return value;
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(meter_modes, Sandbox)

BOOST_AUTO_TEST_CASE(each_driver_reads_current_and_frequency) {
    using enum Multimeter::Mode;
    for (const std::string driver : {"34401a", "34461a", "keithley-2000", "dm3058"}) {
        for (std::uint32_t seed = 1; seed <= 6; ++seed) {
            BOOST_TEST_CONTEXT(driver << ", seed " << seed) {
                MeterOnKnownValues meter(driver, seed);
                BOOST_TEST(near(meter.reading_in({dc_current, 0.1}).value(), -0.05, 1e-4));
                BOOST_TEST(meter->unit() == "A");
                BOOST_TEST(near(meter.reading_in({.mode = ac_current, .frequency = 50}).value(), 0.8, 3e-3));
                BOOST_TEST(near(meter.reading_in({frequency, 100}).value(), 50, 6e-3));
                BOOST_TEST(meter->unit() == "Hz");
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(only_the_34461a_reads_a_temperature_and_only_of_a_pt100) {
    const Multimeter::Configuration pt100{Multimeter::Mode::temperature};
    for (std::uint32_t seed = 1; seed <= 8; ++seed)
        BOOST_TEST(near(MeterOnKnownValues("34461a", seed).reading_in(pt100).value(), 100, 0.105),
                   "seed " << seed);
    for (const std::string driver : {"34401a", "keithley-2000", "dm3058"})
        BOOST_TEST(refuses([&] { MeterOnKnownValues(driver, 1)->check(pt100); }, "no mode temperature"));
    MeterOnKnownValues meter("34461a", 1);
    BOOST_TEST(refuses([&] { meter->configure({.mode = pt100.mode, .sensor = "K"}); }, "no thermocouple"));
    meter->configure(pt100);
    BOOST_TEST(refuses([&] { meter.reading([&] { meter.change_outside("UNIT:TEMP F\n"); }); }, "unit F"));
}

BOOST_AUTO_TEST_CASE(the_accuracy_of_current_is_the_fixtures_for_that_band_and_never_that_of_volts) {
    using enum Multimeter::Mode;
    MeterOnKnownValues meter(
        "34461a", 1, "accuracy = [{ mode = 'ac_current', range = 1, frequency = [45, 65], offset = 0.003 }]");
    const auto in_band = meter.reading_in({.mode = ac_current, .range = 1, .frequency = 50});
    BOOST_TEST(near(standard_uncertainty(in_band), 0.003 / std::sqrt(3), 1e-9));
    BOOST_TEST(statement_of(in_band)->budget.at(0).source == "the accuracy of it on 1 A AC");
    BOOST_TEST(!statement_of(meter.reading_in({.mode = ac_current, .range = 1, .frequency = 400})));
    BOOST_TEST(!statement_of(meter.reading_in({dc_current, 0.1})));
}

BOOST_AUTO_TEST_CASE(expect_chooses_the_mode_by_the_unit) {
    MeterOnKnownValues meter("34461a", 1);
    for (const auto& [asked, own] : {std::pair{"mA", "A"}, {"kHz", "Hz"}, {"degF", "degC"}}) {
        meter->expect(asked);
        BOOST_TEST(meter->unit() == own);
    }
    BOOST_TEST(refuses([&] { meter->expect("N"); }, "cannot read in 'N'"));
}

BOOST_AUTO_TEST_CASE(a_definition_has_the_modes_that_it_names) {
    write("bench.toml", R"([instruments.meter]
        driver = "scpi"
        address = "SIM::34461a@calibrator::INSTR"
        definition = { safe = [], readings.dc_current = { configure = "CONF:CURR:DC {range}", query = "READ?", unit = "A" } }
        [instruments.calibrator]
        driver = "5520a"
        address = "SIM::5520a::INSTR")");
    const auto read_in = [&](const std::string& mode) {
        return run(
            "step('s', function() bench.calibrator:source { mode = 'dc_current', nominal = 0.02 } "
            "bench.meter:configure { mode = '" +
                mode +
                "' } "
                "measure('i', bench.meter:reading(), { unit = 'mA', min = 19.9, max = 20.1 }) end)",
            "needs = { meter = 'multimeter', calibrator = 'calibrator' }", {"--fixture", "bench.toml"});
    };
    BOOST_TEST(ended(read_in("dc_current"), 0));
    BOOST_TEST(ended(read_in("ac_current"), 3, "'ac_current'"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
