// What a resumed run keeps, and what `results` means in an included procedure.

#include <csignal>

#include "tests/support/hand_bench.hpp"
#include "tests/support/racked.hpp"

namespace calstation::test {

namespace {

const std::string last_step = "step('last', function() prompt.confirm('go') end)";

struct Resuming : Sandbox {
    /// Runs until the last step, which nobody answers.
    void begin(const std::string& steps, const Words& more = {"--serial", "U"}) {
        words = procedure(steps + last_step) + more;
        BOOST_TEST(ended(calstation(words), 3, "nobody is there"));
    }
    Ended go_on(const std::string& run = "last") const {
        return calstation(words + Words{"--resume", run, "--answers", write("answers", "y")});
    }

    Words words;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(resuming, Resuming)

BOOST_AUTO_TEST_CASE(a_unit_with_no_serial_number_is_not_known_to_be_the_same) {
    begin("step('a', { part = 'a' }, function() measure('x', 1, { max = 1 }) end)", {});
    BOOST_TEST(ended(go_on(), 2, "no serial number"));
}

BOOST_AUTO_TEST_CASE(every_file_that_was_read_must_be_unchanged) {
    for (const auto& [name, before, after, steps] :
         {std::tuple{"l.csv", "name,max\nx,9\n", "name,max\nx,0\n",
                     "local l setup(function() l = limits.load('l.csv') end) step('a', { part = 'a' }, "
                     "function() measure('x', 1, l.x) end)"},
          {"m.lua", "return 9", "return 0",
           "step('a', { part = 'a' }, function() measure('x', 1, { max = require('m') }) end)"},
          {"w.csv", "t,v\n0,1\n1,2\n", "t,v\n0,7\n1,2\n",
           "local w = signal.read('w.csv') step('a', { part = 'a' }, function() measure('x', w.channels.v, { "
           "max = 5 }) end)"}}) {
        write(name, before);
        begin(steps);
        write(name, after);
        BOOST_TEST(ended(go_on(), 2, fmt::format("{}, which it read, has changed", name)));
        write(name, before);
        BOOST_TEST(ended(go_on(), 0, "carried over from"));
    }
}

BOOST_AUTO_TEST_CASE(so_must_a_calibration_be_and_still_in_force) {
    const auto calibrate = [&](int error) {
        const auto text = fmt::format(
            "procedure {{ name = 'cal' }} step('s', function() measure('e', {}, {{ max = 1 }}) "
            "calibration.save('c', fit.poly({{ 0, 1, 2 }}, {{ 0, 1.1, 2 }})) end)",
            error);
        calstation({"run", write("cal.lua", text), "--serial", "S", "--no-report"});
    };
    calibrate(0);
    begin(
        "step('a', { part = 'a' }, function() measure('x', calibration.load('c', { serial = 'S' })(1), { max "
        "= 9 }) end)");
    const std::string first = last()["id"];
    calibrate(5);
    BOOST_TEST(ended(go_on(first), 3, "S has failed run"));
    calibrate(0);
    BOOST_TEST(ended(go_on(first), 2, "S has a new calibration 'c'"));
}

BOOST_AUTO_TEST_CASE(a_part_runs_again_if_what_it_read_is_measured_again) {
    begin(
        "step('zero', function() measure('z', 0) end) step('own', { part = 'a' }, function() measure('x', 1, "
        "{ max = 1 }) end)"
        "step('span', { part = 'b' }, function() measure('y', results('zero').z.value, { max = 1 }) end)"
        "step('gain', { part = 'c' }, function() measure('g', results('span').y.value + "
        "results('own').x.value) end)");
    const auto steps = go_on().json()["steps"];
    BOOST_TEST(has(steps[1]["message"], "carried over"));
    for (const int again : {2, 3}) BOOST_TEST(!has(steps[again]["message"], "carried over"));
}

BOOST_AUTO_TEST_CASE(so_does_one_that_set_a_variable_for_a_step_that_runs_again) {
    begin(
        "local zero, points, own = 0, {}, 0 local function span() return 5 - zero end "
        "step('local', { part = 'a' }, function() zero = 1 end) step('table', { part = 'b' }, function() "
        "points[1] = 2 end)"
        "step('global', { part = 'c' }, function() gain = 3 end) step('own', { part = 'd' }, function() own, "
        "ga = 1, 2 end)"
        "step('use', function() measure('y', span() * gain + #points, { equals = 13 }) end)");
    const auto result = go_on();
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(has(result.json()["steps"][3]["message"], "carried over"));
}

BOOST_AUTO_TEST_CASE(what_a_step_saved_and_remarked_survives_a_kill_and_two_resumes) {
    write("l.csv", "name,max\nx,9\n");
    words = procedure(
                "step('a', { part = 'a' }, function() measure('x', 1, limits.load('l.csv').x) remark('a "
                "scratch') "
                "calibration.save('c', fit.poly({ 0, 1, 2 }, { 0, 1.1, 2 })) end)"
                "step('b', function() log('soaking') if prompt.confirm('slow') then wait(1000) end end)") +
            Words{"--serial", "U"};
    auto process = start(words + Words{"--answers", write("yes", "y")});
    process.await("soaking");
    process.signal(SIGKILL);
    process.wait();
    BOOST_TEST(ended(calstation(words + Words{"--resume", "last"}), 3, "nobody is there"));
    const auto result = calstation(words + Words{"--resume", "last", "--answers", write("no", "n")});
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(has(remarks_in(result), "a scratch"));
    BOOST_TEST(result.json()["procedure"]["sources"][1]["name"] == "l.csv");
    BOOST_TEST(ended(run("step('s', function() measure('y', calibration.load('c')(1), { min = 1 }) end)", "",
                         {"--serial", "U"}),
                     0));
}

BOOST_FIXTURE_TEST_CASE(another_instrument_in_the_same_role_is_refused, Racked) {
    const auto words =
        on_rack("step('a', { part = 'a' }, function() measure('x', 1, { max = 1 }) end)" + last_step,
                supply_role()) +
        Words{"--serial", "U"};
    BOOST_TEST(ended(calstation(words), 3, "nobody is there"));
    on_supply([](RackSupply& twin) { twin.serial = "S2"; });
    BOOST_TEST(ended(calstation(words + Words{"--resume", "last", "--answers", write("answers", "y")}), 3,
                     "and is now"));
}

BOOST_AUTO_TEST_CASE(results_in_an_included_procedure_are_its_own) {
    write("part.lua",
          "procedure { name = 'part', params = { level = 0 } } step('zero', function() measure('v', "
          "params.level) end)"
          "step('check', function() measure('own', results('zero').v.value, { equals = params.level }) "
          "measure('outer', results('warm').t.value, { equals = 30 }) end)");
    BOOST_TEST(
        ended(run("step('zero', function() measure('v', 9) end) step('warm', function() measure('t', 30) end)"
                  "include('part', { level = 1 }) include('part', { level = 2 }) include('part', { level = 3 "
                  "}, { name = 'third' })"
                  "step('end', function() measure('sum', results('zero').v.value + results('third: "
                  "zero').v.value, { equals = 12 }) end)"),
              0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
