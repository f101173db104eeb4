// A terminal that blocks, and the keys and signals that come from one.

#include <fcntl.h>
#include <sys/stat.h>
#include <termios.h>

#include <csignal>

#include "tests/support/pty.hpp"
#include "tests/support/racked.hpp"

namespace calstation::test {

namespace {

/// It says more than a pipe or a terminal holds, and then overruns with the supply on.
const std::string talkative_step =
    "step('s', { timeout = 1.5 }, function() psu:set('output', true) "
    "for _ = 1, 3000 do log(('x'):rep(1000)) end wait(1000) end)";
const std::string soaking_step =
    "step('s', function() psu:set('output', true) log('soaking') wait(1) measure('x', 1, { max = 1 }) end)";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(terminal, Racked)

BOOST_AUTO_TEST_CASE(a_paused_terminal_holds_up_neither_a_timeout_nor_the_record) {
    const Pty terminal;
    const Descriptor far_end(open(terminal.device().c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    tcflow(far_end.get(), TCOOFF);
    auto paused = options();
    paused.terminal = terminal.device();
    const auto result = Process(Words{PROGRAM} + on_rack(talkative_step, supply_role()), paused).wait();
    BOOST_TEST(ended(result, 3, "overrun its timeout"));
    BOOST_TEST((times_heard("OUTP ON,(@1)") == 1 && !is_supply_on()));
    BOOST_TEST(times_logged(last(), "xxx") == 3000U);
}

BOOST_AUTO_TEST_CASE(nor_does_a_pager_on_both_outputs) {
    BOOST_REQUIRE(mkfifo(path("pager").c_str(), 0600) == 0);
    const Descriptor unread(open(path("pager").c_str(), O_RDWR | O_CLOEXEC));
    Process station(
        Words{"sh", "-c", "exec \"$@\" >pager 2>&1", "sh", PROGRAM} + on_rack(talkative_step, supply_role()),
        options());
    seconds_until([&] { return times_heard("OUTP ON,(@1)") == 1; }, "the step");
    seconds_until([&] { return last()["verdict"] == "error"; }, "the verdict");
    BOOST_TEST(!is_supply_on());
}

BOOST_AUTO_TEST_CASE(a_closed_pipe_changes_nothing) {
    const auto words =
        Words{"sh", "-c", "\"$@\" 2>&1 | true", "sh", PROGRAM} + on_rack(soaking_step, supply_role());
    BOOST_TEST(ended(Process(words, options()).wait(), 0));
    BOOST_TEST(last()["verdict"] == "pass");
}

BOOST_AUTO_TEST_CASE(the_keys_that_quit_and_suspend_abort_the_run) {
    for (const auto& [number, key] : {std::pair{SIGQUIT, "Ctrl-\\"}, {SIGTSTP, "Ctrl-Z"}}) {
        auto station =
            start(on_rack(soaking_step + " step('long', function() wait(1000) end)", supply_role()));
        station.await("soaking");
        station.signal(number);
        BOOST_TEST(ended(station.wait(), 4, key));
        BOOST_TEST(!is_supply_on());
    }
}

BOOST_AUTO_TEST_CASE(under_nohup_a_hang_up_is_ignored) {
    Process station(Words{"nohup", PROGRAM} + on_rack(soaking_step, supply_role()), options());
    station.await("soaking");
    station.signal(SIGHUP);
    BOOST_TEST(ended(station.wait(), 0));
}

BOOST_AUTO_TEST_CASE(what_was_typed_before_a_prompt_does_not_answer_it) {
    Pty terminal;
    auto at_terminal = options();
    at_terminal.terminal = terminal.device();
    terminal.send("early\n");
    Process process(
        Words{PROGRAM} + procedure("step('s', function() measure('first', prompt.text('Label?')) "
                                   "measure('second', prompt.text('Lot?'), { equals = 'seen' }) end)"),
        at_terminal);
    terminal.await("Label?");
    terminal.send("one\ntwo\nhalf a li");
    terminal.await("Lot?");
    terminal.send("seen\n");
    const auto result = process.wait();
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(measurement(result.json(), "first")["value"] == "one");
}

BOOST_AUTO_TEST_CASE(answers_may_be_piped_in) {
    const auto file = procedure(
        "step('s', function() prompt.instruct('Go.') measure('r', prompt.number('R?'), { equals = 4700 }) "
        "end)")[1];
    const auto* line = R"(printf 'y\n4.7k\n' | "$0" run "$1" --no-report --answers /dev/stdin)";
    BOOST_TEST(ended(Process({"/bin/sh", "-c", line, PROGRAM, file}, options()).wait(), 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
