#include <fcntl.h>

#include "tests/support/console.hpp"
#include "tests/support/cut_off_reports.hpp"

namespace calstation::test {
namespace {

/// A console whose units each wait for one answer.
struct PendingReports : Sandbox {
    void begin_first_unit() {
        console->start(
            procedure("step('s', function() measure('x', prompt.number('How much?'), { max = 2 }) end)")[1],
            "U-1");
        console->await("question", "How much?");
    }
    void answer() {
        Console::read_prompt();
        Console::enter("1");
        console->await("verdict", "PASS");
    }
    HeldReports pass_with_reports_held() {
        begin_first_unit();
        HeldReports held(*this, "reports");
        answer();
        Console::await([&] { return held.has_all_but_pdf(); }, "the first reports");
        return held;
    }
    /// The writer then opens the pipe, cannot write it as a file, and fails.
    void fail_writer(const HeldReports& held) {
        const Descriptor reader(open(held.draft().c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
        console->await("reports", "are not written yet: cannot write");
    }

    std::optional<Console> console{std::in_place, *this};
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(console_reports, PendingReports)

BOOST_AUTO_TEST_CASE(the_next_unit_and_stop_do_not_wait_and_a_failure_stays_until_it_is_mended) {
    const auto held = pass_with_reports_held();
    console->click("open");
    BOOST_TEST(has(console->text("message"), "being written"));
    Console::change_unit();
    Console::enter("U-2");
    console->await("question", "How much?");
    console->click("stop");
    console->await("verdict", "ABORTED");
    BOOST_TEST(!exists(held.file(".pdf")));

    std::filesystem::create_directory(held.file(".pdf"));  // so that each further try fails too
    fail_writer(held);
    console->photograph("report_failed");
    Console::await([&] { return !console->reports().has_pending(); }, "the second unit's reports");
    Console::enter("U-3");
    console->await("question", "How much?");
    BOOST_TEST(has(console->text("reports"), held.id().substr(0, 8)));
    std::filesystem::remove(held.file(".pdf"));
    answer();
    Console::await([&] { return !console->find("reports").isVisible(); }, "the end of the warning");
    BOOST_TEST(held.has_whole_pdf());
    console.reset();
    BOOST_TEST(std::distance(std::filesystem::directory_iterator(path("reports")), {}) == 9);
}

BOOST_AUTO_TEST_CASE(a_print_that_is_asked_for_at_once_gets_the_whole_file) {
    std::filesystem::permissions(write("lp", "#!/bin/sh\ncp \"$2\" \"$(dirname \"$0\")/printed.pdf\"\n"),
                                 std::filesystem::perms::owner_all);
    const auto usual_path = qgetenv("PATH");
    qputenv("PATH", QByteArray::fromStdString(path("") + ":") + usual_path);
    begin_first_unit();
    answer();
    console->click("print");
    console->await("message", "Sent to the printer");
    qputenv("PATH", usual_path);
    BOOST_TEST(read_file(path("printed.pdf")).ends_with("%%EOF\n"));
}

BOOST_AUTO_TEST_CASE(closing_waits_for_the_reports_and_shows_their_failure) {
    const auto held = pass_with_reports_held();
    BOOST_TEST(!console->window().close());
    console->await("message", "Writing the last reports");
    fail_writer(held);
    console->await("message", "Close again");
    BOOST_TEST(console->window().close());

    console.emplace(*this);
    Console::await([&] { return held.has_whole_pdf(); }, "the report at the next start");
    begin_first_unit();
    answer();
    console->window().close();
    Console::await([&] { return !console->window().isVisible(); }, "the closing");
    BOOST_TEST(std::filesystem::is_empty(path("store.db-owed")));
}

BOOST_AUTO_TEST_CASE(its_start_writes_what_a_kill_cut_off) {
    console.reset();
    const auto held = run_and_kill_in_reports(*this, "out");
    console.emplace(*this);
    Console::await([&] { return held.has_whole_pdf(); }, "the report");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
