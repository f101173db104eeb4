// A definition's [burst], and meters that do not take one as they should. The blocks' bytes are from Python's
// `struct`.

#include "instruments/kinds/multimeter.hpp"
#include "tests/instruments/drivers/scripted_bench.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

using namespace std::string_literals;

const std::string role_with_burst = R"([instruments.it]
driver = "scpi"
address = "/dev/null"
{}
[instruments.it.definition]
safe = []
readings.volts = {{ query = "ONE?", unit = "V"{} }}
{}
)";

/// A gauge on a scripted link, with all that it logs.
class ScriptedBursts {
public:
    ScriptedBursts(const std::string& fixture, ScriptedBackend::Script script, char parity = 'n')
        : link(with_usual_replies(std::move(script)), "\n"),
          fixture_(unpack_fixture({.name = "it", .text = fixture}, {})),
          bench_(fixture_, {{"it", ""}}, link, {[this](const std::string& text) { log += text + "\n"; }},
                 {}) {
        link.parity = parity;
        bench_.connect(false);
    }

    Gauge& gauge() { return dynamic_cast<Gauge&>(bench_.instrument("it")); }
    Uncertain mean_of(std::size_t samples) {
        Uncertain mean = 0;
        bench_.use("it", Effect::reads_quantity, [&] { mean = gauge().reading(samples); });
        return mean;
    }

    ScriptedBackend link;
    std::string log;

private:
    static ScriptedBackend::Script with_usual_replies(ScriptedBackend::Script script) {
        script.insert(script.end(), {{"*IDN?", {"Acme,34401A,1,1.0"}}, {"SYST:ERR?", {"+0,\"No error\""}}});
        return script;
    }

    Fixture fixture_;
    Bench bench_;
};

std::string defined_burst(const std::string& keys, const std::string& of_reading = "",
                          const std::string& of_link = "") {
    return fmt::format(fmt::runtime(role_with_burst), of_link, of_reading,
                       "burst = { query = 'MANY? {samples}', memory = 100" + keys + " }");
}

// 8.62916851043701 and 8.690683364868164, with an LF, a CR, an XON and an XOFF among their bytes.
const std::string two_big_floats = "#18\x41\x0a\x11\x13\x41\x0b\x0d\x0a";
// 0.1 and 0.3.
const std::string two_little_doubles = "#216\x9a\x99\x99\x99\x99\x99\xb9\x3f\x33\x33\x33\x33\x33\x33\xd3\x3f";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(defined_bursts, Sandbox)

BOOST_AUTO_TEST_CASE(each_format_is_read_and_scaled) {
    ScriptedBursts text(defined_burst("", ", suffix = 'V', scale = [1, 2]"),
                        {{"ONE?", {"1V"}}, {"MANY? 2", {"2V, 6V"}}});
    BOOST_TEST(near(text.mean_of(3).value(), 7, 1e-12));

    ScriptedBursts doubles(defined_burst(", format = 'real64', byte_order = 'little'", ", scale = [0, 10]"),
                           {{"ONE?", {"0.5"}}, {"MANY? 2", {two_little_doubles}}});
    BOOST_TEST(near(doubles.mean_of(3).value(), 3, 1e-12));

    ScriptedBursts floats(defined_burst(", format = 'real32', byte_order = 'big'"),
                          {{"ONE?", {"8.5"}}, {"MANY? 2", {two_big_floats}}});
    BOOST_TEST(near(floats.mean_of(3).value(), (8.5 + 8.62916851043701 + 8.690683364868164) / 3, 1e-12));
    BOOST_TEST(text.log + doubles.log + floats.log == "");
}

// From 8 to 16, single precision has steps of 2^-20.
BOOST_AUTO_TEST_CASE(single_precision_counts_as_a_resolution) {
    ScriptedBursts meter(defined_burst(", format = 'real32', byte_order = 'big'"),
                         {{"ONE?", {"8"}}, {"MANY? 2", {"#18\x41\0\0\0\x41\0\0\0"s}}});
    const auto mean = meter.mean_of(3);
    BOOST_TEST(near(std::sqrt(shared_variance(mean, mean)), std::pow(2, -20) / std::sqrt(12), 1e-12));
}

BOOST_AUTO_TEST_CASE(a_nan_or_a_value_that_is_not_valid_is_no_reading) {
    const std::string format = ", format = 'real32', byte_order = 'big'";
    ScriptedBursts nan(defined_burst(format), {{"ONE?", {"8"}}, {"MANY? 2", {"#18\x41\0\0\0\x7f\xc0\0\0"s}}});
    BOOST_TEST(refuses([&] { nan.mean_of(3); }, "an overload or no reading"));
    ScriptedBursts invalid(defined_burst(format, ", valid = [0, 8.65]"),
                           {{"ONE?", {"8"}}, {"MANY? 2", {two_big_floats}}});
    BOOST_TEST(refuses([&] { invalid.mean_of(3); }, "an overload or no reading"));
    ScriptedBursts text(defined_burst(""), {{"ONE?", {"8"}}, {"MANY? 2", {"8,9.91E37"}}});
    BOOST_TEST(refuses([&] { text.mean_of(3); }, "an overload or no reading"));
}

BOOST_AUTO_TEST_CASE(a_burst_that_is_not_as_described_gives_way_to_single_readings) {
    const std::string floats = ", format = 'real32', byte_order = 'little'";
    for (const auto& [keys, reply, words] : std::vector<std::array<std::string, 3>>{
             {"", "1", "is not 2 numbers: it has 1"},
             {"", "1,2,3", "is not 2 numbers"},
             {"", "1,", "is not 2 numbers"},
             {"", "1,x", "sample 2 is 'x'"},
             {"", "8,05", "decimal commas"},
             {"", "+8,5E+00", "decimal commas"},
             {floats, "#18\x41\x41", "shorter than it states"},
             {floats, "1,2", "is not a block"},
             {floats, two_little_doubles, "its block has 16 bytes, where 2 samples have 8"},
             {floats, two_big_floats, "byte order"},
             {floats, "#18\x41\x0a\x11\x30\x41\x0a\x11\x50", "byte order"},  // could be readings either way
             {", format = 'real64', byte_order = 'big'", two_little_doubles, "byte order"}}) {
        ScriptedBursts meter(defined_burst(keys), {{"ONE?", {"8.5"}}, {"MANY? 2", {reply}}});
        BOOST_TEST(meter.mean_of(3).value() == 8.5);
        BOOST_TEST(has(meter.log, words));
        meter.link.heard.clear();
        BOOST_TEST(meter.mean_of(3).value() == 8.5);
        BOOST_TEST(!meter.link.has_heard("MANY? 2"));
    }
}

BOOST_AUTO_TEST_CASE(a_burst_that_has_worked_is_taken_again) {
    ScriptedBursts meter(defined_burst(""), {{"ONE?", {"3"}}, {"MANY? 2", {"3,3", "9", "4,8"}}});
    BOOST_TEST(meter.mean_of(3).value() == 3);
    BOOST_TEST(near(meter.mean_of(3).value(), 5, 1e-12));
    BOOST_TEST(has(meter.log, "is taken again"));
}

BOOST_AUTO_TEST_CASE(an_overload_counts_in_a_burst_that_fails) {
    for (const auto* reply : {"9.9E37", "3,OVLD", "3,3,-9.9E37", "11"}) {
        ScriptedBursts meter(defined_burst("", ", valid = [0, 10]"),
                             {{"ONE?", {"3"}}, {"MANY? 2", {reply, "3,3"}}});
        BOOST_TEST(refuses([&] { meter.mean_of(3); }, "an overload or no reading"), reply);
        BOOST_TEST(meter.mean_of(3).value() == 3);
    }
    // Each reply is followed by an error. The block has 8 and 9.9E37.
    for (const auto& [keys, reply] :
         {std::pair{""s, "8,9.9E37"s},
          {", format = 'real32', byte_order = 'big'", "#18\x41\0\0\0\x7e\x94\xf5\x6a"s}}) {
        ScriptedBursts meter(defined_burst(keys),
                             {{"ONE?", {"8"}}, {"MANY? 2", {reply + "\n-222,\"Data out of range\""}}});
        BOOST_TEST(refuses([&] { meter.mean_of(3); }, "an overload or no reading"), keys);
    }
}

BOOST_AUTO_TEST_CASE(an_overload_counts_in_a_single_reply_that_is_discarded) {
    for (const auto* reply :
         {"9.9E37\n-222,\"Data out of range\"", "OVLD", "3\n9.9E37", "3\n+540,\"Input overload\""}) {
        ScriptedBursts defined(defined_burst(""), {{"ONE?", {reply, "3"}}});
        BOOST_TEST(refuses([&] { defined.mean_of(1); }, "overload"), reply);
        ScriptedBursts built_in("[instruments.it]\ndriver = '34401a'\naddress = '/dev/null'",
                                {{"READ?", {"3", reply, "3"}}, {"VOLT:DC:RANG?", {"10"}}});
        dynamic_cast<Multimeter&>(built_in.gauge()).configure({});
        built_in.mean_of(1);
        BOOST_TEST(refuses([&] { built_in.mean_of(1); }, std::string(reply) == "OVLD" ? "OVLD" : "overload"),
                   reply);
    }
}

BOOST_AUTO_TEST_CASE(a_burst_that_contradicts_a_single_reading_is_not_used) {
    for (const auto* keys : {"", ", prepare = 'GO', restore = [], progress = 'SO:FAR?', abort = 'HALT'"}) {
        ScriptedBursts meter(defined_burst(keys),
                             {{"ONE?", {"3"}}, {"SO:FAR?", {"2"}}, {"MANY? 2", {"5.001,5.002"}}});
        for (int round = 0; round < 5; ++round) BOOST_TEST(meter.mean_of(3).value() == 3);
        BOOST_TEST(has(meter.log, "a mean of 5.0015 where a single reading gave 3"));
        BOOST_TEST(std::ranges::count(meter.link.heard, "MANY? 2") == 3);
    }
}

BOOST_AUTO_TEST_CASE(a_single_reading_in_the_form_of_a_burst_points_to_restore) {
    for (const auto* reply : {"3.1,3.2,3.3", "#14\x41\xff\xfe\x41"}) {
        ScriptedBursts meter(defined_burst(""), {{"ONE?", {reply}}});
        BOOST_TEST(refuses([&] { meter.mean_of(1); }, "'restore' in its [burst]"));
        BOOST_TEST(meter.log == "");
    }
}

BOOST_AUTO_TEST_CASE(a_burst_that_stalls_is_aborted) {
    ScriptedBursts meter(
        defined_burst(", prepare = 'GO', restore = [], progress = 'SO:FAR?', abort = 'HALT'"),
        {{"ONE?", {"3"}}, {"SO:FAR?", {"0", "0", "0", "1"}}});
    BOOST_TEST(meter.mean_of(50).value() == 3);
    BOOST_TEST(has(meter.log, "it has stopped after 1 of 49 samples"));
    BOOST_TEST(meter.link.has_heard("HALT"));
}

BOOST_AUTO_TEST_CASE(no_block_is_asked_for_on_a_link_that_could_spoil_it) {
    for (const auto& [keys, parity] :
         {std::pair{"flow = 'xon-xoff'", 'n'}, {"framing = '7E1'", 'e'}, {"framing = '8O1'", 'o'}}) {
        ScriptedBursts meter(defined_burst(", format = 'real32', byte_order = 'big'", "", keys),
                             {{"ONE?", {"3"}}, {"MANY? 2", {two_big_floats}}}, parity);
        BOOST_TEST(meter.mean_of(3).value() == 3);
        BOOST_TEST(!meter.link.has_heard("MANY? 2"));
    }
}

BOOST_AUTO_TEST_CASE(an_imitation_that_ignores_the_sample_count_is_read_one_at_a_time) {
    ScriptedBursts meter("[instruments.it]\ndriver = '34401a'\naddress = '/dev/null'",
                         {{"READ?", {"100", "1", "2", "6"}}, {"VOLT:DC:RANG?", {"10"}}});
    dynamic_cast<Multimeter&>(meter.gauge()).configure({});
    BOOST_TEST(near(meter.mean_of(3).value(), 3, 1e-12));
    BOOST_TEST(has(meter.log, "its first burst has failed"));
}

BOOST_AUTO_TEST_CASE(a_meter_that_refuses_the_commands_is_read_one_at_a_time) {
    write("bench.toml", R"([instruments.it]
        driver = "scpi"
        address = "SIM::hmc8012::INSTR"
        [instruments.it.definition]
        safe = []
        start = [{ command = "*RST" }]
        readings.r = { configure = "CONF:FRES AUTO", query = "READ?", unit = "ohm" }
        burst = [{ prepare = "SAMP:COUN {samples}", query = "READ?", restore = "SAMP:COUN 1", memory = 9 },
                 { prepare = "COUN {samples}", query = "READ?", restore = [], memory = 9 }])");
    const auto result =
        run("step('s', function() measure('r', bench.it:reading { samples = 5 }, { min = 9900, max = 10100 "
            "}) end)",
            "needs = { it = 'scpi' }", {"--fixture", "bench.toml"});
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(times_logged(result.json(), "in a slower way") == 2U);
}

BOOST_AUTO_TEST_CASE(a_mistake_in_a_burst_is_named) {
    const auto with_burst = [](const std::string& keys) {
        return fmt::format(fmt::runtime(role_with_burst), "", "", "burst = { " + keys + " }");
    };
    for (const auto& [fixture, words] : std::vector<std::pair<std::string, std::string>>{
             {with_burst("query = 'READ?', memory = 9"), "{samples} must stand in"},
             {with_burst("query = 'R? {count}', memory = 9"), "only {samples}, {channel} can stand"},
             {with_burst("query = 'R? {samples}'"), "'memory' is missing"},
             {with_burst("query = 'R? {samples}', memory = 1"), "2 or more"},
             {defined_burst(", restore = 'N {samples}'"), "{samples} stands only in"},
             {defined_burst(", format = 'REAL,64'"), "\"REAL,64\" is a block"},
             {defined_burst("") + "readings.amps = { query = 'A?', unit = 'A' }", "'readings' is missing"},
             {defined_burst("") + "kind = 'load'", "a load is read one sample at a time"},
             {defined_burst(", prepare = 'GO'"), "'restore' is missing"},
             {defined_burst(", prepare = 'GO', restore = [], progress = 'N?'"), "it needs 'abort'"},
             {defined_burst(", progress = 'N?'"), "it needs 'prepare'"},
             {defined_burst(", format = 'real64'"), "'byte_order' is missing"},
             {defined_burst(", byte_order = 'big'"), "only for the formats"},
             {defined_burst(", format = 'int16'"), "real32"},
             {defined_burst(", readings = 'volt'"), "did you mean 'volts'"},
             {defined_burst(", progres = 'N?'"), "did you mean 'progress'"},
             {defined_burst("", ", field = 2"), "has a 'field'"}})
        BOOST_TEST(refuses([&, &fixture = fixture] { const ScriptedBursts meter(fixture, {}); }, words));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
