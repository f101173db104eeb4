#include <algorithm>
#include <array>

#include "station/app/report_debt.hpp"
#include "tests/support/cut_off_reports.hpp"

namespace calstation::test {
namespace {

struct Owing : Sandbox {
    Ended run_next(const Words& more = {}) const { return run(quick_step, "", more); }
    std::ptrdiff_t files_in(const std::string& folder) const {
        return std::distance(std::filesystem::directory_iterator(path(folder)), {});
    }

    static constexpr const char* quick_step = "step('s', function() measure('x', 1, { max = 2 }) end)";
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(late_reports, Owing)

BOOST_AUTO_TEST_CASE(the_next_run_writes_what_a_kill_cut_off_and_not_what_was_deleted) {
    write("first.toml", "name = 'The first laboratory'");
    const auto held = run_and_kill_in_reports(*this, "first out", {"--config", "first.toml"});
    BOOST_TEST(!exists(held.file(".pdf")));
    std::filesystem::remove(held.file(".html"));

    auto elsewhere = options();
    std::filesystem::create_directory(elsewhere.folder /= "elsewhere");
    const auto script = procedure(quick_step)[1];
    const auto next = Process({PROGRAM, "run", script, "--json", "--out", "next"}, elsewhere).wait();
    BOOST_TEST(ended(next, 0, "the reports of the earlier run " + held.id().substr(0, 8)));
    BOOST_TEST(next.json()["reports"].size() == 3U);
    BOOST_TEST(held.has_whole_pdf());
    BOOST_TEST(has(Process({"/usr/bin/pdftotext", held.file(".pdf"), "-"}, options()).wait().out,
                   "The first laboratory"));
    BOOST_TEST(files_in("first out") == 2);  // no page, and no draft
    BOOST_TEST(files_in("store.db-owed") == 0);

    std::filesystem::remove(held.file(".pdf"));
    BOOST_TEST(!has(run_next().err, "earlier run"));
    BOOST_TEST(files_in("first out") == 1);
}

BOOST_AUTO_TEST_CASE(a_run_that_is_going_is_left_alone_and_gets_its_reports_once_it_is_killed) {
    const auto script =
        write("long.lua", "procedure { name = 'long' } step('s', function() log('has begun') wait(600) end)");
    auto station = start({"run", script, "--out", "out"});
    station.await("has begun");
    BOOST_TEST(ended(run_next(), 0));
    BOOST_TEST(files_in("out") == 0);
    station.signal(SIGKILL);
    station.wait();

    const auto words = procedure(quick_step);
    auto one = start(words);
    auto other = start(words);
    const std::array results = {one.wait(), other.wait()};
    BOOST_TEST(std::ranges::count_if(results, [](const Ended& each) { return each.status == 0; }) == 2);
    BOOST_TEST(std::ranges::count_if(
                   results, [](const Ended& each) { return bool(has(each.err, "Also written")); }) == 1);
    BOOST_TEST(files_in("out") == 3);
    for (const auto& entry : std::filesystem::directory_iterator(path("out"))) {
        if (entry.path().extension() == ".json")
            BOOST_TEST(json::parse(read_file(entry.path()))["verdict"] == "interrupted");
    }
}

BOOST_AUTO_TEST_CASE(a_failure_is_told_by_each_run_until_it_is_put_right) {
    const auto held = run_and_kill_in_reports(*this, "out");
    std::filesystem::rename(path("out"), path("away"));
    write("out", "a file in the folder's place");
    for (int unit = 0; unit < 2; ++unit)
        BOOST_TEST(ended(run_next(), 0, "are not written yet: cannot write reports into"));
    std::filesystem::remove(path("out"));
    std::filesystem::rename(path("away"), path("out"));
    BOOST_TEST(
        ended(calstation({"report", held.id().substr(0, 8), "--owed", "--paper", "a4"}), 2, "no --paper"));
    BOOST_TEST(ended(calstation({"report", held.id().substr(0, 8), "--owed"}), 0, ".pdf"));
    BOOST_TEST(held.has_whole_pdf());
    BOOST_TEST(!has(run_next().err, "not written"));
}

BOOST_AUTO_TEST_CASE(a_command_is_started_only_when_the_reports_are_there) {
    write("bench.toml", "[[after]]\ncommand = ['cp', 'out/{file_name}.pdf', 'sent.pdf']\n");
    const auto held = run_and_kill_in_reports(*this, "out", {"--fixture", "bench.toml"});
    {
        const auto another_station = ReportDebt::claim(path("store.db"), held.id());
        BOOST_REQUIRE(another_station);
        BOOST_TEST(ended(calstation({"deliveries", "--retry"}), 3));
        BOOST_TEST(!has(calstation({"deliveries"}).out, "cp: "));
    }
    BOOST_TEST(ended(calstation({"deliveries", "--retry"}), 0));
    BOOST_TEST(read_file(path("sent.pdf")) == read_file(held.file(".pdf")));
}

BOOST_AUTO_TEST_CASE(a_kill_before_the_last_rename_or_before_the_run_is_cleared_up) {
    const auto held = run_and_kill_in_reports(*this, "out");
    ReportDebt::claim(path("store.db"), held.id())->write("pdf", held.file(".pdf"), "whole");
    std::filesystem::rename(held.file(".pdf"), held.draft());
    ReportDebt::incur(path("store.db"), "00000000-0000-4000-8000-000000000000", {path("never")});
    write("store.db-owed/11111111-0000-4000-8000-000000000000", "/torn");
    BOOST_TEST(!has(run_next().err, "not written"));
    BOOST_TEST(read_file(held.file(".pdf")) == "whole");
    BOOST_TEST(!std::filesystem::exists(path("never")));
    BOOST_TEST(files_in("store.db-owed") == 0);
}

BOOST_AUTO_TEST_CASE(they_wait_for_a_missing_configuration_and_a_retry_of_deliveries_takes_them_up) {
    write("lab.toml", "name = 'The laboratory'");
    const auto held = run_and_kill_in_reports(*this, "out", {"--config", "lab.toml"});
    std::filesystem::rename(path("lab.toml"), path("away.toml"));
    BOOST_TEST(ended(run_next(), 0, "are not written yet"));
    BOOST_TEST(!exists(held.file(".pdf")));
    std::filesystem::rename(path("away.toml"), path("lab.toml"));
    {
        const auto another_station = ReportDebt::claim(path("store.db"), held.id());
        BOOST_TEST(ended(calstation({"report", held.id(), "--owed"}), 0, "another process is writing"));
    }
    BOOST_TEST(ended(calstation({"deliveries", "--retry"}), 0, "Also written"));
    BOOST_TEST(held.has_whole_pdf());
    BOOST_TEST(ended(calstation({"report", held.id(), "--owed"}), 0, "is owed no reports"));
}

BOOST_AUTO_TEST_CASE(the_usual_folder_moves_with_the_store_and_serves_for_an_empty_note) {
    const auto first = run_next({"--db", "old/s.db"}).json()["id"].get<std::string>();
    const auto second = run_next({"--db", "old/s.db"}).json()["id"].get<std::string>();
    std::filesystem::create_directory(path("old/reports"));
    ReportDebt::incur(path("old/s.db"), first, {path("old/reports")});
    write("old/s.db-owed/" + second, "");
    std::filesystem::rename(path("old"), path("new"));
    BOOST_TEST(ended(calstation({"deliveries", "--retry", "--db", "new/s.db"}), 0,
                     "new/reports, since the note of its own folder was empty"));
    BOOST_TEST(files_in("new/reports") == 6);
    BOOST_TEST(!std::filesystem::exists(path("old")));
}

BOOST_AUTO_TEST_CASE(a_folder_that_is_removed_during_the_run_is_made_again) {
    const auto script =
        write("long.lua", "procedure { name = 'long' } step('s', function() log('has begun') wait(600) end)");
    auto station = start({"run", script, "--out", "out"});
    station.await("has begun");
    std::filesystem::remove(path("out"));
    station.signal(SIGINT);
    BOOST_TEST(station.wait().status == 4);
    BOOST_TEST(files_in("out") == 3);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
