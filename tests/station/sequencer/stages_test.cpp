// Steps as found and as left: the verdict, the condition, and what is said of them.

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// A step whose measurements have these names and values. One above 1 fails.
std::string staged_step(const std::string& stage, const std::vector<std::pair<std::string, int>>& values,
                        const std::string& options = "") {
    std::string body;
    for (const auto& [name, value] : values)
        body += fmt::format("measure('{}', {}, {{ max = 1 }}) ", name, value);
    return fmt::format("step('as {0}', {{ as = '{0}', {1} }}, function() {2} end)\n", stage, options, body);
}

json condition_of(const json& found, bool adjusted, const json& left) {
    return {{"as_found", found}, {"adjusted", adjusted}, {"as_left", left}};
}

const auto found_out = staged_step("found", {{"a", 2}, {"b", 0}});
const auto left_in = staged_step("left", {{"a", 0}, {"b", 0}});

BOOST_FIXTURE_TEST_SUITE(stages, Sandbox)

BOOST_AUTO_TEST_CASE(found_out_and_left_in_is_a_pass_that_says_so) {
    BOOST_TEST(ended(run(found_out + left_in, "on_failure = 'stop'"), 0));
    BOOST_TEST(has(calstation({"show", "last"}).out, "Found out of tolerance; adjusted; left in tolerance."));
    const auto record = last();
    BOOST_TEST(record["condition"] == condition_of("out", true, "in"));
    BOOST_TEST(record["steps"][0]["verdict"] == "fail");
    BOOST_TEST(record["steps"][0]["as"] == "found");
    const auto junit = calstation({"report", "last", "--format", "junit"}).out;
    BOOST_TEST(has(junit, "failures=\"0\""));
    BOOST_TEST(has(junit, "out of tolerance"));
}

BOOST_AUTO_TEST_CASE(as_found_decides_unless_something_is_judged_as_left) {
    for (const auto* left : {"", "step('l', { as = 'left' }, function() skip() end)",
                             "step('l', { as = 'left' }, function() measure('a', 0) end)"}) {
        BOOST_TEST(ended(run(found_out + left), 1));
        BOOST_TEST(last()["condition"] == condition_of("out", false, nullptr));
        BOOST_TEST(ended(run(staged_step("found", {{"a", 0}}) + left), 0));
        BOOST_TEST(last()["condition"] == condition_of("in", false, nullptr));
    }
    BOOST_TEST(ended(run(staged_step("found", {{"a", 0}}) + staged_step("left", {{"a", 2}})), 1));
    BOOST_TEST(last()["condition"] == condition_of("in", true, "out"));
    run("step('s', function() measure('a', 0, { max = 1 }) end)");
    BOOST_TEST(!last().contains("condition"));
}

BOOST_AUTO_TEST_CASE(a_failure_stands_unless_a_later_step_as_left_answers_it) {
    BOOST_TEST(ended(run(found_out + staged_step("left", {{"b", 0}})), 1, "not judged as left: a"));
    BOOST_TEST(ended(run(left_in + found_out), 1));
    BOOST_TEST(ended(run(found_out + "step('s', function() measure('c', 2, { max = 1 }) end)" + left_in), 1));
    BOOST_TEST(has(calstation({"show", "last"}).out, "The step 's' failed. Found out"));
    BOOST_TEST(ended(run(staged_step("found", {{"a", 2}}, "on_failure = 'stop'") + left_in), 1));
    BOOST_TEST(ended(
        run("step('f', { as = 'found' }, function() measure('a', 0/0, { max = 1 }) end)" + left_in), 3));
    BOOST_TEST(ended(run(found_out + staged_step("left", {{"fresh", 0}})), 0));
}

BOOST_AUTO_TEST_CASE(one_included_procedure_does_not_excuse_another) {
    write("check.lua", "procedure { name = 'check' }\n" + staged_step("found", {{"x", 2}}));
    write("adjust.lua", "procedure { name = 'adjust' }\n" + found_out + left_in);
    BOOST_TEST(ended(run("include('adjust')"), 0));
    BOOST_TEST(ended(run("include('check') include('adjust')"), 1, "not judged as left: x"));
}

BOOST_AUTO_TEST_CASE(the_procedure_can_say_what_was_done) {
    const auto between = [](const std::string& body) {
        return found_out + "step('adjust', function() " + body + " end)" + left_in;
    };
    BOOST_TEST(ended(run(between("adjustment(false)")), 0));
    BOOST_TEST(last()["condition"] == condition_of("out", false, "in"));
    BOOST_TEST(ended(run(between("adjustment('found ' .. condition().as_found) adjustment(false)")), 0));
    BOOST_TEST(last()["condition"] == condition_of("out", true, "in"));
    BOOST_TEST(last()["adjustment"]["text"] == "found out");
    BOOST_TEST(ended(run("step('s', function() adjustment('x') end)"), 3, "needs a step with as"));
}

BOOST_AUTO_TEST_CASE(a_stage_that_was_cut_short_is_not_called_in_tolerance) {
    const std::string broken = "step('more', { as = 'found' }, function() error('no') end)";
    BOOST_TEST(ended(run(staged_step("found", {{"a", 0}}) + broken), 3));
    BOOST_TEST(last()["condition"]["as_found"].is_null());
    BOOST_TEST(ended(run(found_out + broken), 3));
    BOOST_TEST(last()["condition"]["as_found"] == "out");
}

BOOST_AUTO_TEST_CASE(a_resumed_run_keeps_how_the_unit_was_found) {
    const std::string rest = R"(
        step('adjust', { part = 'adjust' }, function() adjustment('gain') end)
        step('left', { as = 'left', part = 'left' }, function()
            prompt.instruct('Ready?', { id = 'ready' })
            measure('a', 0, { max = 1 })
        end))";
    write("answers.toml", "ready = true");
    const Words again = {"--serial", "U1", "--resume", "last", "--answers", "answers.toml"};
    const auto in_parts = staged_step("found", {{"a", 2}}, "part = 'found'") + rest;
    BOOST_TEST(ended(run(in_parts, "", {"--serial", "U1", "--asset", "A-7"}), 3));
    const std::string cut_short = last()["id"];
    BOOST_TEST(ended(run(in_parts, "", again), 0));
    BOOST_TEST(last()["condition"] == condition_of("out", true, "in"));
    BOOST_TEST(last()["adjustment"]["text"] == "gain");
    BOOST_TEST(last()["item"]["asset"] == "A-7");
    BOOST_TEST(ended(run(in_parts, "", {"--serial", "U1", "--resume", cut_short}), 2, "adjusted since"));

    const auto found_in_no_part = staged_step("found", {{"a", 2}}) + rest;
    BOOST_TEST(ended(run(found_in_no_part, "", {"--serial", "U1"}), 3));
    BOOST_TEST(ended(run(found_in_no_part, "", again), 2, "after the unit was adjusted"));
}

BOOST_AUTO_TEST_CASE(the_items_details_are_kept) {
    const Words details = {"--maker",     " Acme ", "--received", "2024-02-29", "--customer-address",
                           "1 Road\nTown"};
    BOOST_TEST(ended(run(left_in, "item = 'Gauge', method = 'By comparison.'", details), 0));
    BOOST_TEST(last()["item"] == json({{"description", "Gauge"},
                                       {"maker", "Acme"},
                                       {"received", "2024-02-29"},
                                       {"customer_address", "1 Road\nTown"}}));
    BOOST_TEST(last()["procedure"]["method"] == "By comparison.");
    BOOST_TEST(ended(run(left_in, "", {"--received", "2023-02-29"}), 2, "must be a day"));
    BOOST_TEST(ended(run(left_in, "", {"--received", "2999-01-01"}), 2, "is after the day"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace calstation::test
