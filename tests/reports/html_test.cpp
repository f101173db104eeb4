#include <algorithm>
#include "reports/axes.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(html, Sandbox)

BOOST_AUTO_TEST_CASE(the_verdict_and_failures_come_first) {
    const auto filed = calstation({"run", "gsr-ladder", "--fixture", "virtual", "--fault",
                                   "tester:drifted-bit", "--json", "--out", "out"})
                           .json()["reports"];
    const auto page = read_file(path(filed["html"]));
    std::size_t at = page.find("<body>");
    for (const auto* part : {"FAIL", "SIMULATED", "What did not pass", "weight 12", "<h2>Results", "weight 0",
                             "<svg", "Bench and method"}) {
        at = page.find(part, at);
        BOOST_TEST(at != std::string::npos, part);
    }
    for (const auto* outside : {"http://", "https://", "<script", "src=", "href="})
        BOOST_TEST(!has(page, outside), outside);

    // The same again, from the store alone.
    BOOST_TEST(calstation({"report", "last", "--format", "html"}).out == page);
    BOOST_TEST(calstation({"report", "last", "--format", "json"}).out == read_file(path(filed["json"])));
}

BOOST_AUTO_TEST_CASE(users_text_stays_text) {
    const std::string nasty = "<b>&\"'; DROP TABLE runs;--../\x1B[2J";
    const auto script = procedure(R"(step('<b>', function()
        local t = serial()
        measure(t, t, { equals = 'other', unit = t, note = t })
        remark(t)
        attach.table(t, { columns = { t }, rows = { { t } } }, { caption = t })
        attach.plot(t, { x_label = '<b>x', y_label = '<b>y', traces = { { name = '<b>n', x = { 1, 2 }, y = { 1, 0/0 } } } })
      end))")[1];
    const auto result =
        calstation({"run", script, "--serial", nasty, "--operator", nasty + "\xFF", "--out", "out"});
    BOOST_TEST(result.status == 1);
    BOOST_TEST(!has(result.all() + calstation({"show", "last"}).all() + calstation({"runs"}).all(), "\x1B"));
    BOOST_TEST(calstation({"runs", "--json", "--serial", nasty}).json()[0]["serial"] == nasty);
    BOOST_TEST(std::distance(std::filesystem::directory_iterator(path("out")), {}) == 3);
    const auto page = calstation({"report", "last", "--format", "html"}).out;
    BOOST_TEST(!has(page, "<b>"));
    for (const auto* label : {"&lt;b&gt;x</text>", "&lt;b&gt;y</text>", "&lt;b&gt;n</text>"})
        BOOST_TEST(has(page, label));
}

BOOST_AUTO_TEST_CASE(a_report_never_overwrites_the_store) {
    run("step('s', function() measure('x', 1, { max = 1 }) end)");
    BOOST_TEST(ended(calstation({"report", "last", "--format", "html", "--output", "store.db"}), 2,
                     "the store itself"));
    BOOST_TEST(ended(calstation({"report", "ffffffff", "--output", "r.html"}), 2, "no run"));
    BOOST_TEST(last()["verdict"] == "pass");
}

BOOST_AUTO_TEST_CASE(ticks_are_round) {
    const auto span = report::round_span(-0.37, 9.2, 5);
    BOOST_TEST(std::vector({span.low, span.high, span.step}) == std::vector({-2.0, 10.0, 2.0}));
    const auto flat = report::round_span(50, 50, 5);
    BOOST_TEST((flat.low < 50 && flat.high > 50));
}

BOOST_AUTO_TEST_CASE(thinning_keeps_a_lone_spike) {
    Trace trace;
    for (int i = 0; i < 100000; ++i) {
        trace.x.push_back(i);
        trace.y.push_back(i == 54321 ? 9 : 0);
    }
    const auto thinned = report::drawable(trace, false, false, 500);
    BOOST_TEST(thinned.x.size() <= 1000U);
    BOOST_TEST(thinned.x[std::ranges::max_element(thinned.y) - thinned.y.begin()] == 54321);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
