// The Fluke driver against its twin, and the manual form. What a test expects on the terminals is what it has
// asked for. The limits of error are worked by hand from the 5520A's specification.

#include "instruments/kinds/calibrator.hpp"

#include <cmath>
#include <csignal>

#include "fixtures/virtual/models/calibrator_leads.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/metrology/budget.hpp"
#include "tests/instruments/drivers/on_twin.hpp"
#include "tests/support/rack.hpp"
#include "tests/support/served.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

using SourceMode = Calibrator::Mode;

/// The driver on its twin, with the leads that it feeds.
struct CalibratorOnTwin : OnTwin<Calibrator> {
    explicit CalibratorOnTwin(std::uint32_t seed = 1, const std::string& lines = "")
        : OnTwin("5520a", "calibrator", seed, lines) {}

    sim::CalibratorLeads& leads() { return world().part<sim::CalibratorLeads>(); }
    sim::Terminals terminals_at(const Calibrator::Output& output) {
        (*this)->source(output);
        reading([] {});
        return leads().terminals();
    }
    /// Half the width of the rectangle.
    double limit_at(const Calibrator::Output& output) {
        return std::sqrt(3) * standard_uncertainty((*this)->source(output));
    }
};

const std::string needs_calibrator = "needs = { calibrator = 'calibrator' }";

/// Ends a run that has 100 V on by this signal, and then asks the twin itself.
void expect_standby_after_signal(const Sandbox& sandbox, int signal, const std::string& verdict) {
    const Served served(sandbox, {"calibrator"}, {"--haste", "100"});
    auto station = sandbox.start(
        sandbox.procedure("step('s', function() bench.calibrator:source { mode = 'dc_volts', nominal = 100 } "
                          "log('OPER? gives ' .. bench.calibrator:query('OPER?')) wait(1000) end)",
                          needs_calibrator) +
        served.fixture());
    station.await("OPER? gives 1");
    station.signal(signal);
    station.wait();
    // The guardian holds the port until it has finished.
    Ended asked;
    seconds_until(
        [&] {
            asked = sandbox.calstation({"query", served.address("calibrator"), "OPER?"});
            return asked.status == 0;
        },
        "the port being free");
    BOOST_TEST(trim(asked.out) == "0");
    BOOST_TEST(sandbox.last()["verdict"] == verdict);
    BOOST_TEST(!has(sandbox.last().dump(), "CHECK THE BENCH"));
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(calibrators, Sandbox)

BOOST_AUTO_TEST_CASE(each_mode_reaches_the_terminals_whatever_the_last_user_has_left) {
    for (std::uint32_t seed = 1; seed <= 12; ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            CalibratorOnTwin calibrator(seed);
            BOOST_TEST(!calibrator.leads().is_live());
            const auto ac = calibrator.terminals_at({SourceMode::ac_volts, 100, 400});
            BOOST_TEST(near(ac.ac_volts, 100, 0.021));
            BOOST_TEST(near(ac.frequency, 400, 0.001));
            BOOST_TEST(ac.dc_volts == 0);
            BOOST_TEST(near(calibrator.terminals_at({SourceMode::dc_volts, -10}).dc_volts, -10, 140e-6));
            BOOST_TEST(near(calibrator.terminals_at({SourceMode::dc_current, 10}).dc_amps, 10, 5.5e-3));
            BOOST_TEST(near(calibrator.terminals_at({SourceMode::ac_current, 1, 1000}).ac_amps, 1, 6e-4));
            BOOST_TEST(
                near(calibrator.terminals_at({SourceMode::resistance_4w, 1000}).resistance, 1000, 0.03));
            BOOST_TEST(calibrator.terminals_at({SourceMode::resistance, 1000}).cancels_leads);
            BOOST_TEST(!calibrator.terminals_at({SourceMode::resistance, 1e6}).cancels_leads);
            BOOST_TEST(near(calibrator.terminals_at({SourceMode::frequency, 1e5}).frequency, 1e5, 0.25));
            // IEC 60751's table; 0.05 K is 18 mΩ, and the scale of 1968 would be 36 mΩ off.
            BOOST_TEST(
                near(calibrator.terminals_at({SourceMode::temperature, 400}).resistance, 247.0920, 0.018));
            calibrator.terminals_at({.mode = SourceMode::temperature, .value = 100, .sensor = "J"});
            BOOST_TEST(calibrator->raw_port()->query("FUNC?;TC_TYPE?", {}) == "TC_OUT;J");
            calibrator->standby();
            BOOST_TEST(!calibrator.leads().is_live());
        }
    }
}

BOOST_AUTO_TEST_CASE(the_value_carries_the_specification) {
    CalibratorOnTwin calibrator;
    const std::vector<std::pair<Calibrator::Output, double>> limits = {
        {{SourceMode::dc_volts, 10}, 12e-6 * 10 + 20e-6},
        {{SourceMode::dc_volts, -1000}, 18e-6 * 1000 + 1.5e-3},
        {{SourceMode::ac_volts, 100, 30e3}, 300e-6 * 100 + 6e-3},
        {{SourceMode::dc_current, 0.01}, 100e-6 * 0.01 + 0.25e-6},
        {{SourceMode::ac_current, 1, 400}, 0.05e-2 + 100e-6},
        {{SourceMode::resistance_4w, 100}, 28e-6 * 100 + 0.015},
        {{SourceMode::resistance, 100}, 28e-6 * 100 + 0.015 + 5e-6 / 1e-3},
        {{SourceMode::frequency, 1000}, 2.5e-6 * 1000 + 5e-6},
        {{.mode = SourceMode::temperature, .value = 400, .sensor = "K"}, 0.26}};
    for (const auto& [output, limit] : limits)
        BOOST_TEST(near(calibrator.limit_at(output), limit, 1e-6 * limit), output.text());
    BOOST_TEST(std::isnan(calibrator.limit_at({SourceMode::ac_volts, 1, 5})));

    calibrator.room = 30;
    BOOST_TEST(near(calibrator.limit_at({SourceMode::dc_volts, 10}), 1.2 * 140e-6, 1e-9));
    BOOST_TEST(near(CalibratorOnTwin(1, "fresh_ohms_zero = true").limit_at({SourceMode::resistance_4w, 100}),
                    0.0042, 1e-8));
    CalibratorOnTwin stated(1, "accuracy = { mode = 'dc_volts', range = 10, offset = 0.001 }");
    BOOST_TEST(near(stated.limit_at({SourceMode::dc_volts, 10}), 0.001, 1e-9));
}

BOOST_AUTO_TEST_CASE(a_hazardous_voltage_is_asked_for_in_standby_and_may_be_refused) {
    CalibratorOnTwin calibrator;
    std::vector<Prompt> asked;
    calibrator.operator_answers = [&](const Prompt& prompt) {
        BOOST_TEST(!calibrator.leads().is_live());
        asked.push_back(prompt);
        return false;
    };
    const std::vector<Calibrator::Output> hazards = {
        {SourceMode::dc_volts, -33.5},
        {SourceMode::ac_volts, 230, 50},
        {.mode = SourceMode::frequency, .value = 50, .amplitude = 100}};
    for (const auto& output : hazards) {
        calibrator->source({SourceMode::dc_volts, 33});
        BOOST_TEST(calibrator.leads().is_live());
        BOOST_TEST(refuses([&] { calibrator->source(output); }, "stays in standby"));
        BOOST_TEST(!calibrator.leads().is_live());
    }
    BOOST_REQUIRE(asked.size() == 3U);
    BOOST_TEST(asked[1].id == "it.hazard");
    BOOST_TEST((asked[1].values == std::map<std::string, Value>{{"volts", 230.0}, {"frequency", 50.0}}));
}

BOOST_AUTO_TEST_CASE(what_it_cannot_give_is_refused) {
    CalibratorOnTwin calibrator(1, "limits = { volts = { max = 20 }, amps = { min = -1 } }");
    const std::vector<std::pair<Calibrator::Output, std::string>> refusals = {
        {{SourceMode::dc_volts, 21}, "outside the safe limits"},
        {{.mode = SourceMode::frequency, .value = 50, .amplitude = 21}, "outside the safe limits"},
        {{SourceMode::dc_current, -2}, "outside the safe limits"},
        {{SourceMode::dc_current, 21}, "at most 20.5 A"},
        {{SourceMode::ac_volts, 1}, "needs a frequency"},
        {{SourceMode::dc_volts, 1, 50}, "takes no frequency"},
        {{SourceMode::resistance, -1}, "cannot give out"},
        {{SourceMode::resistance_4w, 1e6}, "only below 110 kΩ"},
        {{SourceMode::dc_volts, 10.000001}, "its value is 10 V"},
        {{SourceMode::temperature, 900}, "Bad parameter value"}};
    for (const auto& refusal : refusals) {
        BOOST_TEST(refuses([&] { calibrator->source(refusal.first); }, refusal.second));
        BOOST_TEST(!calibrator.leads().is_live());
    }
}

BOOST_AUTO_TEST_CASE(a_change_at_the_front_panel_spoils_the_reading) {
    for (const auto& [line, complaint] : {std::pair{"STBY\n", "its output is in standby"},
                                          {"OUT 1 V, 2000 HZ\n", "its output is not settled"},
                                          {"WAVE SQUARE\n", "its wave is SQUARE"}}) {
        CalibratorOnTwin calibrator;
        calibrator->source({SourceMode::ac_volts, 1, 1000});
        BOOST_TEST(refuses([&, line = line] { calibrator.reading([&] { calibrator.change_outside(line); }); },
                           complaint));
    }
}

BOOST_AUTO_TEST_CASE(an_error_with_the_output_on_leaves_it_in_standby_at_once) {
    VirtualStation station({{"calibrator", "calibrator"}}, 1, {"calibrator:never-settles"});
    auto& calibrator = station.driver<Calibrator>("calibrator");
    BOOST_TEST(refuses(
        [&] {
            calibrator.source({SourceMode::ac_current, 1, 50});
        },
        "its output is not settled"));
    BOOST_TEST(!station.world().part<sim::CalibratorLeads>().is_live());
}

BOOST_AUTO_TEST_CASE(stop_leaves_it_in_standby) {
    expect_standby_after_signal(*this, SIGINT, "aborted");
}

BOOST_AUTO_TEST_CASE(so_does_the_guardian_after_a_kill) {
    expect_standby_after_signal(*this, SIGKILL, "interrupted");
}

BOOST_AUTO_TEST_CASE(a_plain_number_is_in_the_unit_of_its_row) {
    const auto source = [&](const std::string& row) {
        return run("step('s', function() measure('v', bench.calibrator:source " + row +
                       ", { unit = 'V', max = 1 }) end)",
                   needs_calibrator, {"--fixture", "virtual"});
    };
    BOOST_TEST(ended(source("{ mode = 'dc_volts', nominal = 100, unit = 'mV', remark = 'any' }"), 0));
    BOOST_TEST(near(value_of(last(), "v"), 0.1, 1e-12));
    BOOST_TEST(ended(source("{ nominal = 200, unit = 'mV' }"), 0));
    BOOST_TEST(near(value_of(last(), "v"), 0.2, 1e-12));
    BOOST_TEST(ended(source("{ nominal = 1 }"), 3, "needs a mode"));
    BOOST_TEST(ended(source("{ mode = 'dc_volts', nominal = 1, unit = 'A' }"), 3, "needs V"));
    BOOST_TEST(ended(source("{ mode = 'dc_volts', nominal = quantity(1, 'A') }"), 3, "'A'"));
}

BOOST_AUTO_TEST_CASE(the_registers_corrections_enter_by_mode) {
    write("standards.toml", R"([standards.CAL-1]
        description = "Calibrator"
        serial = "SIM00011"
        [[standards.CAL-1.certificates]]
        number = "C-1"
        date = 2020-01-01
        unit = "V"
        corrections = [{ mode = "dc_volts", at = 10, correction = "30 uV", uncertainty = "20 uV" },
                       { mode = "ac_volts", frequency = 1000, at = 10, correction = "-1 mV", uncertainty = "0.4 mV" }])");
    write("bench.toml",
          "register = 'standards.toml'\n[instruments.calibrator]\ndriver = '5520a'\n"
          "address = 'SIM::5520a::INSTR'\nstandard = 'CAL-1'");
    BOOST_TEST(ended(run(R"(step('s', function()
        measure('dc', bench.calibrator:source { mode = 'dc_volts', nominal = 10 }, { max = 11 })
        measure('ac', bench.calibrator:source { mode = 'ac_volts', nominal = 10, frequency = 1000 }, { max = 11 }) end))",
                         needs_calibrator, {"--fixture", "bench.toml"}),
                     0));
    BOOST_TEST(near(value_of(last(), "dc"), 10.00003, 1e-9));
    BOOST_TEST(near(value_of(last(), "ac"), 9.999, 1e-9));
}

BOOST_AUTO_TEST_CASE(by_hand_the_operator_is_told_each_output_and_standby_at_the_end) {
    write("hand.toml", "[instruments.calibrator]\ndriver = 'manual'\naccuracy = { percent = 0.03 }");
    const auto run_with = [&](const std::string& answer) {
        write("answers.toml", "calibrator.set = true\ncalibrator.hazard = " + answer);
        return run(
            "step('s', function() measure('v', bench.calibrator:source { mode = 'ac_volts', nominal = 100, "
            "frequency = 50 }, { max = 101 }) end)",
            needs_calibrator, {"--fixture", "hand.toml", "--answers", "answers.toml"});
    };
    BOOST_TEST(ended(run_with("true"), 0));
    BOOST_TEST(times_logged(last(), "Set the calibrator to 100 V AC at 50 Hz") == 1U);
    BOOST_TEST(times_logged(last(), "Set the calibrator to standby") == 1U);
    BOOST_TEST(near(measurement(last(), "v")["uncertainty"]["standard"], 0.03 / std::sqrt(3), 1e-9));
    run_with("false");
    BOOST_TEST(last()["verdict"] == "aborted");
    BOOST_TEST(times_logged(last(), "Set the calibrator to 100 V") == 0U);
}

BOOST_AUTO_TEST_CASE(a_role_of_that_name_may_still_be_a_generator) {
    write("old.toml", "[instruments.calibrator]\ndriver = '33500'\naddress = 'SIM::33500::INSTR'");
    BOOST_TEST(
        ended(run("step('s', function() measure('v', bench.calibrator:dc(5), { min = 4, max = 6 }) end)",
                  "needs = { calibrator = 'generator' }", {"--fixture", "old.toml"}),
              0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
