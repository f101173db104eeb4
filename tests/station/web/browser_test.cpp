// The pages as a browser shows them.

#include "tests/station/web/browser.hpp"

#include "station/core/utc.hpp"
#include "station/quality/page_links.hpp"
#include "tests/station/web/sandbox_in_memory.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/web_reader.hpp"

using namespace calstation;
using namespace calstation::test;

namespace {

/// A served store, and a browser that looks at it.
struct BrowsedPages : SandboxInMemory {
    std::optional<PageServer> server;
    std::optional<Browser> browser;
    std::string origin;

    Browser& serve_and_browse() {
        server.emplace(*this);
        origin = fmt::format("http://{}:{}/", server->address, server->port);
        browser.emplace().use_screen(1920, 1080);
        browser->open(origin + "?refresh=0");
        return *browser;
    }

    /// What holds on every page. It ends on the wall's screen again.
    void check_page(const std::string& title) {
        BOOST_TEST_INFO_SCOPE(browser->url());
        BOOST_TEST(has(browser->text("h1"), title));
        browser->use_screen(390, 844);
        const auto seen = browser->evaluate(R"({
            overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
            foreign: document.querySelectorAll('script, iframe, marquee, [onclick], [onerror], [data-made]').length,
            unlabelled: [...document.querySelectorAll('input:not([type=hidden]), select')]
                .filter(field => !field.labels.length).length})");
        BOOST_TEST(seen == json({{"overflow", 0}, {"foreign", 0}, {"unlabelled", 0}}));
        browser->use_screen(1920, 1080);
    }

    void follow(const std::string& link, const std::string& title) {
        browser->follow(link);
        check_page(title);
    }

    void check_that_nothing_else_was_fetched() {
        const auto requests = browser->requests_of(origin);
        BOOST_TEST(requests.size() >= 5);
        for (const auto& url : requests)
            BOOST_TEST((url.starts_with(origin) || url.starts_with("data:")), url);
        BOOST_TEST(browser->complaints() == json::array());
    }
};

std::string link_with_text(const std::string& text, const std::string& within = "main") {
    return fmt::format("//{}//a[contains(., '{}')]", within, text);
}

/// It closes whatever it may stand in, and then makes an element.
std::string markup_named(const std::string& name) {
    return name + R"("'></title></text></svg><marquee data-made=1>&amp;)";
}

Record run_full_of_markup(int number) {
    auto record =
        made_up_run(markup_named("unit") + std::to_string(number / 2), "2000-01-01", 4 + 0.1 * (number % 7));
    auto& header = record.header;
    header.started = stored_time(utc_seconds(utc_now()) - (40 - number) * 7200.0);
    header.procedure = {markup_named("procedure"), markup_named("version")};
    header.unit = {.part = markup_named("part"), .lot = markup_named("lot") + std::to_string(number / 20)};
    header.station = markup_named("station");
    header.socket = markup_named("socket") + std::to_string(number / 2 % 2);
    header.operator_name = markup_named("operator");
    auto& step = record.steps[0];
    auto& measurement = step.attempts[0].measurements[0];
    step.name = markup_named("step");
    measurement.name = markup_named("name");
    if (number % 10 == 8) measurement.value = 12.0;
    judge(measurement);
    record.outcome.verdict = step.verdict = step.attempts[0].verdict = measurement.verdict;
    return record;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(pages_in_chromium, BrowsedPages)

BOOST_AUTO_TEST_CASE(the_made_up_week_is_explored_by_clicking) {
    const auto planted = calstation({"sim", "line", "--json"}).json()["planted"];
    const auto& drifting = planted["drifting_socket"];
    const std::string lot = planted["bad_lot"]["lot"];
    auto& window = serve_and_browse();
    check_page("today");
    BOOST_TEST(has(window.text(".kind"), "SIMULATED"));
    BOOST_TEST(window.evaluate(R"([...document.querySelectorAll('section:not(.area-whole, .area-half)')]
        .filter(part => part.getBoundingClientRect().bottom <= 1080).length)") == 5);

    // Each planted fault is named on the first page, and its link leads to the measurement that shows it.
    const auto follow_finding = [&](const std::string& words, const std::string& measurement) {
        window.open(origin + "?refresh=0");
        follow(link_with_text(words, "section[@class='area-findings']"), measurement);
        BOOST_TEST(window.evaluate("document.querySelectorAll('.chart svg').length") > 0);
    };
    follow_finding(drifting["station"], drifting["measurement"]);
    BOOST_TEST(has(window.text(), "drifts"));
    follow_finding(planted["changed_limit"]["measurement"], planted["changed_limit"]["measurement"]);
    follow_finding(lot, planted["bad_lot"]["measurement"]);
    BOOST_TEST(!has(window.text(".filters"), "Lot: "));

    window.open(origin + page_link("runs", {{"lot", lot}, {"refresh", "0"}}));
    follow(link_with_text("Yield", "header"), "Yield");
    BOOST_TEST(has(window.text(".filters"), "Lot: " + lot));
    follow(link_with_text("Measurements", "header"), "Measurements");
    follow(link_with_text("ripple"), "ripple");
    follow(link_with_text("Runs", "header"), "Runs");
    const auto newest = window.text("tbody tr");
    follow(link_with_text("Older"), "Runs");
    BOOST_TEST(window.text("tbody tr") != newest);
    BOOST_TEST(has(window.text("tbody tr"), lot));
    follow(link_with_text("Due", "header"), "due");
    BOOST_TEST(has(window.text(), "SIM-METER-1"));

    window.submit("//input[@id='search']", "SIM-00042");
    check_page("SIM-00042");
    follow(link_with_text("History of the unit"), "Unit SIM-00042");
    follow("//tbody//a", "SIMULATED");
    BOOST_TEST(has(window.text(".title"), "SIM-00042"));
    check_that_nothing_else_was_fetched();
}

BOOST_AUTO_TEST_CASE(markup_in_what_people_wrote_stays_text) {
    {
        Store store(path("store.db"));
        for (int number = 0; number < 40; ++number) {
            const auto id = keep(store, run_full_of_markup(number));
            store.remark(id, markup_named("author"), markup_named("remark"));
        }
    }
    auto& window = serve_and_browse();
    const auto drawn_text = [&] {
        return window.evaluate("[...document.querySelectorAll('svg')].map(each => each.textContent).join()")
            .get<std::string>();
    };
    check_page("today");
    BOOST_TEST(has(window.text(), markup_named("station")));

    follow(link_with_text("Yield", "header"), "Yield");
    BOOST_TEST(has(window.text(), markup_named("procedure")));
    BOOST_TEST(has(drawn_text(), "<marquee"));
    follow(link_with_text("Measurements", "header"), "Measurements");
    follow("//tbody//a", markup_named("name"));
    BOOST_TEST(has(drawn_text(), "<marquee"));
    BOOST_TEST(has(window.evaluate("document.title"), markup_named("name")));
    BOOST_TEST(window.evaluate("document.querySelector('[name=name]').value") == markup_named("name"));

    // What is typed into a form comes back as the filter, and as the value of its field.
    const auto lot = markup_named("lot") + "1";
    window.follow(link_with_text("Runs", "header"));
    window.click("//summary");
    window.submit("//input[@name='lot' and @type='text']", lot);
    check_page("Runs");
    BOOST_TEST(window.evaluate("document.querySelector('.filters [name=lot]').value") == lot);
    BOOST_TEST(window.evaluate("document.querySelectorAll('tbody tr').length") == 20);

    const auto serial = markup_named("unit") + "19";
    window.submit("//input[@id='search']", serial);
    check_page(serial);
    follow(link_with_text("History of the unit"), serial);
    BOOST_TEST(has(window.text(), markup_named("name") + " = 12 mm"));
    follow("//tbody//a", "");
    BOOST_TEST(has(window.text(), markup_named("remark")));
    BOOST_TEST(has(window.text(), markup_named("operator")));
    check_that_nothing_else_was_fetched();

    window.open(origin + page_link("runs", {{"verdict", markup_named("verdict")}}));
    check_page("wrong");
    BOOST_TEST(has(window.text(), markup_named("verdict")));
}

BOOST_AUTO_TEST_SUITE_END()
