// What the pages say, and the data that they give.

#include <SQLiteCpp/Database.h>

#include <set>

#include "station/core/text.hpp"
#include "station/core/utc.hpp"
#include "tests/station/web/sandbox_in_memory.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/web_reader.hpp"

using namespace calstation;
using namespace calstation::test;

namespace {

/// A store that the test fills, and a server that is started at the first request.
struct ServedPages : SandboxInMemory {
    Store store{path("store.db")};
    std::optional<PageServer> server;
    Words environment = {"TZ=UTC"};

    /// A run of `made_up_run`, which passes if x is from 0 to 10.
    std::string add(
        const std::string& serial, const std::string& started, double x,
        const std::function<void(RunHeader&)>& change = [](RunHeader&) {}) {
        auto record = made_up_run(serial, started.substr(0, 10), x);
        record.header.started = stored_time(utc_seconds(started));
        record.header.station = "line-1";
        change(record.header);
        return keep(store, record);
    }

    /// Ten units on 5 March 2024, of which U8 and U9 fail; U8 passes its retest on another station.
    void add_ten_units() {
        for (int i = 0; i < 10; ++i) {
            add(fmt::format("U{}", i), fmt::format("2024-03-05T08:0{}", i), i < 8 ? i + 1 : i + 3,
                [&](RunHeader& header) { header.unit.lot = i < 5 ? "L1" : "=L2"; });
        }
        add("U8", "2024-03-05T09:00", 5, [](RunHeader& header) { header.station = "line-2"; });
    }

    WebAnswer get(const std::string& target) {
        if (!server) server.emplace(*this, Words{}, environment);
        return server->get("/" + target);
    }
    std::string body(const std::string& target, int status = 200) {
        const auto answer = get(target);
        BOOST_TEST(answer.status == status,
                   target << " gives " << answer.status << ": "
                          << answer.body.substr(answer.body.size() -
                                                std::min<std::size_t>(answer.body.size(), 300)));
        return answer.body;
    }
    json data(const std::string& target) { return json::parse(body(target)); }
    /// Without the empty text after the last end of line.
    std::vector<std::string> lines(const std::string& target) {
        auto all = split(body(target), '\n');
        all.pop_back();
        return all;
    }
};

std::vector<std::string> links_on_page(const std::string& html) {
    std::vector<std::string> links;
    const std::string start = "href=\"";
    for (auto place = html.find("<body"); (place = html.find(start, place)) != std::string::npos;) {
        place += start.size();
        auto link = html.substr(place, html.find('"', place) - place);
        for (std::size_t at = 0; (at = link.find("&amp;", at)) != std::string::npos; ++at)
            link.erase(at + 1, 4);
        links.push_back(link.starts_with("./") ? link.substr(2) : link);
    }
    return links;
}

/// The page and the names of its parameters.
std::string sort_of_link(const std::string& link) {
    std::string sort;
    for (const auto& part : split(link, '&')) sort.append(part.substr(0, part.find('='))).append(" ");
    return sort;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(served_pages, ServedPages)

BOOST_AUTO_TEST_CASE(the_first_page_counts_the_latest_day_and_says_that_it_is_not_today) {
    add("OLD", "2024-03-03T12:00", 20, [](RunHeader& header) { header.station = "silent"; });
    add_ten_units();
    const auto page = data("index.json");
    const auto& day = page["day"];
    BOOST_TEST(day["is_today"] == false);
    BOOST_TEST(day["runs"] == 11);
    BOOST_TEST(day["units"] == 10);
    BOOST_TEST(day["first_pass_yield"] == 0.8);
    BOOST_TEST(day["final_yield"] == 0.9);
    // SciPy: beta.ppf(0.025, 8, 3) and beta.ppf(0.975, 9, 2).
    BOOST_TEST(near(day["first_pass_interval"][0], 0.443905, 1e-6));
    BOOST_TEST(near(day["first_pass_interval"][1], 0.974789, 1e-6));
    BOOST_TEST(page["failures"] ==
               json::parse(R"([{"procedure": "gap", "step": "s", "name": "x", "units": 2}])"));

    const auto stations = lines("index.csv");
    BOOST_REQUIRE(stations.size() == 4);
    BOOST_TEST(has(stations[0],
                   "station,last_started,runs,not_judged,units,passed_first,passed_last,first_pass_yield,"
                   "first_pass_interval_low,"));
    BOOST_TEST(has(stations[1], "line-1,2024-03-05T08:09:00.000Z,10,0,10,8,9,0.8,0.443904"));
    BOOST_TEST(has(stations[3], "silent,2024-03-03T12:00:00.000Z,0,0,0,0,0,,,"));
    const auto html = body("");
    for (const auto* words : {"No run today", "Tuesday 5 March 2024", "80.0 %", "44.4 to 97.5 %", "90.0 %"})
        BOOST_TEST(has(html, words));
}

BOOST_AUTO_TEST_CASE(a_day_is_the_servers_own_also_when_its_clocks_change) {
    environment = {"TZ=CET-1CEST,M3.5.0,M10.5.0/3"};
    add("A", "2024-03-30T22:59:59", 20);
    add("B", "2024-03-30T23:00:00", 5);
    add("C", "2024-03-31T21:59:59", 5);
    const auto day = data("index.json")["day"];
    BOOST_TEST(day["date"] == "2024-03-31");
    BOOST_TEST(day["since"] == "2024-03-30T23:00:00.000Z");
    BOOST_TEST(day["until"] == "2024-03-31T21:59:59.999Z");
    BOOST_TEST(day["units"] == 2);
}

BOOST_AUTO_TEST_CASE(a_clock_that_is_ahead_does_not_hide_today) {
    // In this zone it is about noon, so that midnight cannot come during the test.
    environment = {fmt::format("TZ=ZZZ{:+}", std::stoi(utc_now().substr(11, 2)) - 12)};
    add("NOW", utc_now(), 5);
    add("AHEAD", date_in_days(400), 20);
    const auto day = data("index.json")["day"];
    BOOST_TEST(day["is_today"] == true);
    BOOST_TEST(day["first_pass_yield"] == 1);
    BOOST_TEST(data("yield.json")["units"] == 2);
    BOOST_TEST(has(body(""), "The line today"));
}

BOOST_AUTO_TEST_CASE(a_study_takes_the_30_days_up_to_the_latest_run_unless_it_is_told_otherwise) {
    add("OUT", "2024-02-04T23:59", 5);
    add("IN", "2024-02-05T00:00", 5);
    add_ten_units();
    BOOST_TEST(has(body("yield"), "2024-02-05 to 2024-03-05"));
    BOOST_TEST(data("yield.json")["units"] == 11);
    BOOST_TEST(data("yield.json?period=all")["units"] == 12);
    BOOST_TEST(data("yield.json?period=all&until=2024-02-04")["units"] == 1);
    BOOST_TEST(has(body("yield?period=week"), "No run matches"));
    BOOST_TEST(lines("measurement.csv?name=x").size() == 1 + 11);
    BOOST_TEST(lines("measurement.csv?name=x&attempts=all&period=all").size() == 1 + 13);
    for (const auto& link : links_on_page(body("measurements?period=all&refresh=0"))) {
        if (link.starts_with("measurement?")) BOOST_TEST(link.ends_with("&period=all&refresh=0"), link);
    }
    // The values of lot L1 are 1 to 5.
    const auto row = data("measurements.json?lot=L1")["measurements"][0];
    BOOST_TEST(near(row["mean"], 3, 1e-12));
    BOOST_TEST(near(row["ppk"], 1 / std::sqrt(2.5), 1e-12));
    BOOST_TEST(has(lines("yield.csv?by=lot").at(2), "'=L2"));
}

BOOST_AUTO_TEST_CASE(lists_and_files_say_what_they_hold) {
    add_ten_units();
    add("U0", "2024-03-05T10:00", 11);
    BOOST_TEST(has(body(""), "2 units failed the latest attempt"));  // U9, and U0 which passed at first
    const auto failed = body("runs?verdict=fail");
    BOOST_TEST((has(failed, "<td>x</td>") && has(failed, "layout=wide&amp;attempts=last")));
    BOOST_TEST(!has(body("runs?verdict=pass"), "<td>x</td>"));
    BOOST_TEST(has(body("due.csv"), "due,item,calibration,state,simulated\r\n"));
    BOOST_TEST(has(body("runs?since=2024-03-06&until=2024-03-05"), "ends before it begins"));
    BOOST_TEST(has(body("runs?lot=L1%20"), "without the spaces"));
}

BOOST_AUTO_TEST_CASE(a_pass_does_not_hide_that_the_unit_was_found_out_of_tolerance) {
    add("G1", "2024-03-05T08:00", 5);
    add("G1", "2024-03-06T08:00", 5,
        [](RunHeader& header) { header.condition.emplace().as_found = Conformity::out; });
    const auto unit = data("unit.json?serial=G1");
    BOOST_TEST(unit["standing"][0]["found_out_of_tolerance"] == true);
    BOOST_TEST(unit["runs"][1]["found_out_of_tolerance"] == false);
    BOOST_TEST(has(body("unit?serial=G1"), "<small>found out of tolerance</small>"));
}

BOOST_AUTO_TEST_CASE(the_list_is_paged_and_its_files_hold_all_of_it) {
    constexpr std::size_t runs = 1003;  // more than are asked for at once
    for (std::size_t i = 0; i < runs; ++i)
        add(fmt::format("=S{:04}", i), fmt::format("2024-03-05T{:02}:{:02}", i / 60, i % 60), 5);
    const auto listed = data("runs.json")["runs"];
    std::set<std::string> serials;
    for (const auto& run : listed) serials.insert(run["serial"]);
    BOOST_TEST(listed.size() == runs);
    BOOST_TEST(serials.size() == runs);
    const auto table = lines("runs.csv?q=%3DS00");
    BOOST_TEST(table.size() == 1 + 100);
    BOOST_TEST(has(table.at(1), ",pass,'=S0099,1,gap,"));

    const auto first = links_on_page(body("runs?q=%3DS00"));
    const auto older = std::ranges::find_if(first, [](const auto& link) { return has(link, "before="); });
    BOOST_REQUIRE(older != first.end());
    const auto second = body(*older);
    BOOST_TEST((has(second, "=S0049") && has(second, "=S0000") && !has(second, "=S0050")));
    BOOST_TEST(!has(second, "Older runs"));
}

BOOST_AUTO_TEST_CASE(no_filter_hides_how_a_unit_stands) {
    add("U", "2024-03-07T08:00", 12.5, [](RunHeader& header) { header.station = "line-2"; });
    add("U", "2024-03-05T08:00", 5);
    add("U", "2024-03-08T08:00", 5, [](RunHeader& header) { header.debugging = "--only s"; });
    for (const auto* filter : {"", "&station=line-1", "&until=2024-03-05"}) {
        const auto standing = data(std::string("unit.json?serial=U") + filter)["standing"];
        BOOST_REQUIRE(standing.size() == 1);
        BOOST_TEST(standing[0]["verdict"] == "fail");
        BOOST_TEST(standing[0]["attempt"] == 2);
    }
    BOOST_TEST(has(body("unit?serial=U"), "x = 12.5 mm, above 10"));
    BOOST_TEST(near(data("unit.json?serial=U")["drift"][0]["drift_per_year"], 7.5 / 2 * 365.25, 1e-6));
}

BOOST_AUTO_TEST_CASE(simulated_runs_are_kept_apart_from_real_ones) {
    add("A", "2024-03-05T08:00", 5);
    add("B", "2024-03-05T08:01", 20, [](RunHeader& header) { header.simulated = true; });
    BOOST_TEST(data("yield.json")["first_pass_yield"] == 1);
    BOOST_TEST(data("yield.json?simulated=1")["first_pass_yield"] == 0);
    BOOST_TEST(!has(body(""), "SIMULATED"));
    BOOST_TEST(has(body(""), R"(href="./?simulated=1">Show simulated runs)"));
    BOOST_TEST(has(body("runs?q=B"), "Look among the simulated runs"));
    for (const auto* page : {"?simulated=1", "runs?simulated=1", "due?simulated=1", "unit?serial=B"})
        BOOST_TEST(has(body(page), "<b>SIMULATED</b>"));
    BOOST_TEST(lines("yield.csv?simulated=1").at(1).ends_with(",true\r"));
}

BOOST_AUTO_TEST_CASE(a_run_is_given_as_report_gives_it_but_never_signed_or_changed) {
    // The key does not exist, so any use of it would be an error.
    write("config/calstation/laboratory.toml", "name = 'North Lab'\n[signing]\nkey = 'absent.pem'");
    const auto id = add("A", "2024-03-05T08:00", 5);
    const auto draft = add("B", "2024-03-05T08:01", 5);
    const std::string number =
        calstation({"approve", id, "--by", "approver-1", "--json"}).json()["certificate"];
    const auto page = body("run?id=" + id.substr(0, 8));
    BOOST_TEST((has(page, number) && has(page, "North Lab") && !has(page, "DRAFT")));
    BOOST_TEST(has(page, "PDF, without the signature"));
    BOOST_TEST(has(body("run?id=" + draft), "DRAFT"));
    BOOST_TEST(body("run.csv?id=" + id) == calstation({"report", id, "--format", "csv"}).out);
    BOOST_TEST(body("run.json?id=" + id) == calstation({"report", id, "--format", "json"}).out);

    const auto text_of = [&](const std::string& pdf) {
        BOOST_TEST(!has(pdf, "/ByteRange"));
        return Process({"pdftotext", write("seen.pdf", pdf), "-"}, options()).wait().out;
    };
    const auto served = text_of(body("certificate.pdf?id=" + id));
    BOOST_TEST(has(served, number));
    BOOST_TEST(served == text_of(calstation({"report", id, "--format", "pdf", "--unsigned"}).out));

    SQLite::Database(path("store.db"), SQLite::OPEN_READWRITE, 60000)
        .exec("DROP TRIGGER notes_no_UPDATE; UPDATE notes SET author = 'approver-2'");
    BOOST_TEST(has(body("run?id=" + id), "CHANGED"));
    BOOST_TEST(has(body("certificate.pdf?refresh=0&id=" + id, 409), "calstation verify"));
}

BOOST_AUTO_TEST_CASE(every_sort_of_link_leads_to_a_page) {
    add_ten_units();
    std::set<std::string> sorts;
    std::vector<std::string> links = {""};
    // Three clicks from the first page reach every page, and each of its files.
    for (int clicks = 0; clicks <= 3; ++clicks) {
        for (const auto& link : std::exchange(links, {})) {
            const auto page = link.substr(0, link.find('?'));
            if (!sorts.insert(clicks < 3 ? sort_of_link(link) : page).second) continue;
            const auto found = links_on_page(body(link));
            links.insert(links.end(), found.begin(), found.end());
        }
    }
    for (const auto* page :
         {"unit", "run", "measurement", "certificate.pdf", "export.csv", "run.csv", "due.json"})
        BOOST_TEST(sorts.contains(page), page);
}

BOOST_AUTO_TEST_CASE(the_central_database_gives_the_same_pages) {
    add_ten_units();
    const PostgresServer central;
    BOOST_REQUIRE(ended(calstation({"sync", central.url()}), 0));
    const PageServer of_central(*this, {"--db", central.url()}, environment);
    for (const std::string target : {"index.json", "runs.csv?q=U", "unit.json?serial=U8", "yield.csv?by=lot",
                                     "measurement.csv?name=x", "run.csv?id=last", "due.json"})
        BOOST_TEST(of_central.get("/" + target).body == body(target), target);
    for (const std::string page : {"", "runs", "yield", "measurements", "measurement?name=x", "run?id=last"})
        BOOST_TEST(of_central.get("/" + page).status == 200, page);
}

BOOST_AUTO_TEST_CASE(a_wrong_address_is_told_what_is_wrong) {
    add_ten_units();
    for (const auto& [target, name] :
         std::map<std::string, std::string>{{"runs.json?staton=1", "did you mean 'station'"},
                                            {"runs.json?verdict=good", "verdict"},
                                            {"runs.json?since=2024-02-30", "since"},
                                            {"runs.json?until=2024-03-05+noon", "until"},
                                            {"yield.json?by=colour", "'by'"},
                                            {"yield.json?period=year", "period"},
                                            {"index.json?refresh=-1", "refresh"},
                                            {"due.json?within=soon", "within"},
                                            {"measurement.json", "'name'"},
                                            {"measurement.json?name=x&min=2&max=1", "'max'"},
                                            {"run.json?id=", "'id'"}})
        BOOST_TEST(has(json::parse(body(target, 400))["error"], name));
    BOOST_TEST(has(body("runs?before=nothing", 400), "before"));
    BOOST_TEST(has(body("run?id=nothing", 404), "no run"));
    BOOST_TEST(has(body("runs/old", 404), R"(href="../runs")"));
    BOOST_TEST(has(body("measurement?name=y"), "See which measurements"));
    BOOST_TEST(has(body("unit?serial=nobody"), "No run matches"));
}

BOOST_AUTO_TEST_CASE(an_empty_store_has_friendly_pages_that_refresh) {
    for (const auto* page : {"", "runs", "yield", "measurements", "measurement?name=x"})
        BOOST_TEST(has(body(page), "There are no runs yet"));
    BOOST_TEST(data("runs.json")["runs"] == json::array());
    BOOST_TEST(has(body("due"), "Nothing is due"));
    BOOST_TEST(has(body(""), R"(<meta http-equiv="refresh" content="60">)"));
    BOOST_TEST(has(body("runs?refresh=20"), R"(<meta http-equiv="refresh" content="20">)"));
    BOOST_TEST(!has(body("?refresh=0"), R"(http-equiv="refresh")"));
}

BOOST_AUTO_TEST_CASE(a_register_that_breaks_leaves_the_wall_its_yield) {
    add_ten_units();
    body("runs");
    write("config/calstation/standards.toml", "[unfinished");
    BOOST_TEST((has(body(""), "80.0 %") && has(body(""), "register of standards cannot be read")));
    BOOST_TEST(has(body("due", 500), R"(http-equiv="refresh")"));
}

BOOST_AUTO_TEST_SUITE_END()
