// Overloads, clipping, and errors that a script catches.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <random>
#include <thread>

#include "tests/support/hand_bench.hpp"
#include "tests/support/pty.hpp"
#include "tests/support/racked.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {

namespace {

/// A formula in which `x` plays a part. With x from 1 to 3, every form gives a finite number.
std::string random_formula(std::mt19937& random, int depth) {
    static const Words forms = {"(@ + #)",
                                "(# - @)",
                                "(@ - @)",
                                "(@ * #)",
                                "(@ * 0)",
                                "(@ / 1e30)",
                                "(# / (math.abs(@) + 1))",
                                "(- @)",
                                "(@ % 7)",
                                "(@ ^ 0)",
                                "(1 ^ @)",
                                "math.min(@, #)",
                                "math.max(#, @)",
                                "math.floor(@)",
                                "math.ceil(@)",
                                "math.fmod(@, 3)",
                                "math.sin(@)",
                                "math.atan(@)",
                                "math.exp(-math.abs(@))",
                                "math.sqrt(math.abs(@))",
                                "math.log(1 + math.abs(@))",
                                "tonumber(@)",
                                "tonumber(('%.3f'):format(@))",
                                "(('%g'):format(@) / 1e30)",
                                "stats.mean { @, # }",
                                "stats.min { #, @ }",
                                "stats.max { @, # }",
                                "stats.deviation { @, # }",
                                "stats.noise { #, @, # }",
                                "quantity(@, { u = 1 }).value",
                                "(@ * quantity(0, { u = 1 })).value",
                                "uncertainty.repeats { @, # }.value",
                                "(@ < 4.5 and 1 or 0)",
                                "(@ >= # and 1 or 0)",
                                "fit.poly({ 1, 2, 3 }, { #, @, # })(2).value",
                                "signal.filter({ 1, @, 2, 3, 4, 5 }, 9, { high = 1, causal = true })[1]"};
    if (depth == 0) return "x";
    std::string formula;
    for (const char letter : forms[random() % forms.size()]) {
        if (letter == '@') {
            formula += random_formula(random, depth - 1);
        } else {
            formula += letter == '#' ? std::to_string(1 + random() % 9) : std::string(1, letter);
        }
    }
    return formula;
}

std::string capture_of(const std::function<double(double)>& volts_at) {
    std::string text = "time,CH1 (mV)\n";
    for (int i = 0; i < 400; ++i) text += fmt::format("{},{:.1f}\n", i / 1000.0, 1000 * volts_at(i / 15.0));
    return text;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(overloads, Racked)

BOOST_AUTO_TEST_CASE(no_expression_of_an_overloaded_reading_passes) {
    write("read.csv", "volts (V)\n2.5\n9.9E37\n-9.9E37\n9.91E37\n");
    VirtualStation station(Needs{});
    std::mt19937 random(15);
    for (int i = 0; i < 600; ++i) {
        const auto formula = random_formula(random, 1 + i % 4);
        const auto verdict_with = [&](int row) {
            const auto file =
                procedure(fmt::format("step('s', function() local x = data.load('read.csv').volts[{}] "
                                      "measure('y', {}, {{ min = -1e300, max = 1e300 }}) end)",
                                      row, formula))[1];
            return station.run(file).outcome;
        };
        BOOST_TEST((verdict_with(1).verdict == Verdict::pass), formula << ": " << verdict_with(1).message);
        BOOST_TEST((verdict_with(2 + i % 3).verdict == Verdict::error), formula);
    }
}

BOOST_AUTO_TEST_CASE(a_meter_s_overload_may_be_tested_for_but_not_judged) {
    on_meter([](RackMeter& twin) { twin.read = [&twin] { return twin.range < 50 ? 9.9e37 : 24; }; });
    const auto after_reading = [&](const std::string& body) {
        return calstation(
            on_rack("local v step('a', function() meter:configure { mode = 'dc_volts', range = 1 } v = "
                    "meter:read() end)"
                    "step('b', function() " +
                        body + " end)",
                    supply_role()));
    };
    for (const auto* value : {"1 / v", "meter:query_number('READ?') * 0", "meter:query('READ?') / 1e37"})
        BOOST_TEST(
            ended(after_reading(fmt::format("measure('y', {}, {{ max = 10 }})", value)), 3, "overload"));
    BOOST_TEST(ended(after_reading("measure('y', 1, { max = v })"), 3, "overload"));
    for (const auto* test : {"math.abs(v) > 1e37", "v == 9.9E37"}) {
        BOOST_TEST(ended(after_reading(fmt::format("log(('%g'):format(v)) if {} then meter:configure {{ mode "
                                                   "= 'dc_volts', range = 100 }} v = meter:read() end "
                                                   "measure('y', v / 2, {{ equals = 12 }})",
                                                   test)),
                         0));
    }
    BOOST_TEST(ended(after_reading("meter:configure { mode = 'resistance', range = 10 } measure('open', "
                                   "meter:read() > 1e3, { equals = true })"),
                     0));
}

BOOST_AUTO_TEST_CASE(neither_a_stream_nor_a_bridged_file_passes_over_one) {
    const Pty port;
    const std::jthread unit([&](const std::stop_token& stop) {
        for (int line = 0; !stop.stop_requested(); ++line) {
            port.send(line % 4 == 0 ? "ovf\r\n" : "1.25\r\n");
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        }
    });
    const Words bench = {
        "--fixture",
        write("f.toml",
              fmt::format("[instruments.unit]\ndriver = 'serial-stream'\naddress = 'ASRL{}::INSTR'\n"
                          "columns = ['v']\nrate = 50\n",
                          port.device()))};
    for (const auto* value :
         {"bench.unit:reading { samples = 8 }", "0 * stats.min(bench.unit:record(0.1).channels.v)"}) {
        BOOST_TEST(ended(run(fmt::format("step('s', function() measure('v', {}, {{ max = 2 }}) end)", value),
                             "needs = { unit = 'stream' }", bench),
                         3, "overload"));
    }
    write("gap.csv", "time,v\n0,1\n1,\n2,9.9E37\n3,1\n");
    BOOST_TEST(ended(run("step('s', function() signal.read('gap.csv', { bridge = true }) end)"), 3,
                     "has an overload"));
}

BOOST_AUTO_TEST_CASE(clipping_is_found_from_the_samples) {
    const auto capture = [&](const std::function<double(double)>& volts_at, const std::string& options = "") {
        write("c.csv", capture_of(volts_at));
        return run(
            "step('s', function() local w = bench.scope:capture { peaks = { 4 }, seconds = 0.3, rate = "
            "1000, " +
                options +
                " } "
                "measure('peak', stats.max(w.channels.ch1), { max = 9 }) end)",
            "needs = { scope = 'digitiser' }, strict = true",
            {"--fixture", write("f.toml", "[instruments.scope]\ndriver = 'captured-files'"), "--answers",
             write("a.toml", "scope.file = 'c.csv'")});
    };
    const auto cut_at = [](double low, double high) {
        return [=](double t) { return std::clamp(6 * std::sin(t), low, high); };
    };
    BOOST_TEST(ended(capture(cut_at(-4, 9)), 3, "clipped at -4 V"));
    BOOST_TEST(ended(capture(cut_at(-9, 5.1)), 3, "clipped at 5.1 V"));
    BOOST_TEST(ended(capture([](double) { return 4; }), 3, "clipped at 4 V"));
    BOOST_TEST(ended(capture([](double t) { return t == 1 ? 9.9e34 : 0; }), 3, "overload"));
    BOOST_TEST(ended(capture(cut_at(-3, 3)), 3, "is flat at 3 V"));
    BOOST_TEST(ended(run("step('s', function() signal.read('c.csv') end)", "strict = true"), 3,
                     "is flat at 3000 mV"));
    BOOST_TEST(
        ended(run("step('s', function() data.load('c.csv') end)", "strict = true"), 3, "is flat at 3000 mV"));
    BOOST_TEST(ended(capture([](double t) { return std::round(200 * -std::expm1(-t)) / 64; }), 0));
    BOOST_TEST(
        ended(capture([](double t) { return t < 2 ? 1 - std::fmod(std::round(15 * t), 3) / 64 : 1; }), 0));
    BOOST_TEST(ended(capture(cut_at(-3, 3), "flat_tops = true"), 0));
    BOOST_TEST(ended(capture([](double t) { return std::round(30.4 * std::sin(t / 4)) / 8; }), 0));
    BOOST_TEST(ended(capture([](double t) { return std::sin(t) > 0 ? 3.3 : 0; }), 0));
    BOOST_TEST(ended(capture([](double t) { return std::max(0.0, 3 * std::sin(t)); }), 0));
}

BOOST_AUTO_TEST_CASE(an_instrument_s_error_that_is_caught_is_remarked) {
    on_supply([](RackSupply& twin) { twin.highest_volts = 10; });
    const auto remarks = [&](const std::string& body) {
        return remarks_in(calstation(
            on_rack("local function set() psu:set('volts', 12) end step('s', function() " + body + " end)",
                    supply_role())));
    };
    for (const auto* body :
         {"pcall(set)", "xpcall(set, function() end)", "coroutine.resume(coroutine.create(set))",
          "pcall(coroutine.wrap(set))", "pcall(exclusive, set) error('another')"})
        BOOST_TEST(has(remarks(body), "caught an instrument's error and went on: test.lua:3: psu"), body);
    BOOST_TEST(has(remarks("for _ = 1, 3 do pcall(set) end"), "3 times"));
    for (const auto* body : {"set()", "error(select(2, pcall(set)))", "pcall(error, 'mine')"})
        BOOST_TEST(remarks(body).empty(), body);
}

BOOST_FIXTURE_TEST_CASE(so_is_a_mistake_in_the_procedure, HandBench) {
    add("meter", "gauge", "", "'OL'");
    for (const auto* body : {"pcall(function() bench.meter:raed() end)",
                             "xpcall(function() return nil + 1 end, function() end)"}) {
        BOOST_TEST(has(remarks_in(step(body)), "a mistake in the procedure was caught"));
        BOOST_TEST(ended(step(body, "strict = true"), 3, "a mistake in the procedure was caught"));
    }
    BOOST_TEST(ended(step("measure('x', 0 * bench.meter:read(), { max = 1 })"), 3, "reported an overload"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
