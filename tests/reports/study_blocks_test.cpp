#include <QXmlStreamReader>
#include <future>

#include "reports/chart_drawing.hpp"
#include "reports/graphics_queue.hpp"
#include "reports/html.hpp"
#include "reports/pdf.hpp"
#include "station/core/error.hpp"
#include "tests/reports/awkward_charts.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

using report::Medium;

report::Blocks blocks_linking_to(const std::string& address) {
    const report::Field field{.text = "Lot 7", .link = address, .stands_out = true};
    return {report::Grid{{{"Lot"}}, {{{field}}}}, report::Tiles{{{"Worst", field}}}, report::List{{field}}};
}

std::size_t times_in_html(const std::string& html, const std::string& part) {
    std::size_t count = 0;
    for (auto at = html.find(part); at != std::string::npos; at = html.find(part, at + 1)) ++count;
    return count;
}

const report::Figure small_figure{"Trials", {"x", false, {{"y", {{"n", "line", {1, 2}, {3, 4}}}}}}};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(study_blocks, Sandbox)

BOOST_AUTO_TEST_CASE(only_a_served_page_has_links_and_only_relative_ones) {
    const auto blocks = blocks_linking_to("runs?lot=\"7\"&since=10:30");
    const auto served = blocks_html(blocks, Medium::served);
    BOOST_TEST(times_in_html(served, "⚑ <a href=\"runs?lot=&quot;7&quot;&amp;since=10:30\">Lot 7</a>") == 3);
    BOOST_TEST(times_in_html(blocks_html(blocks, Medium::file), "⚑ Lot 7") == 3);
    BOOST_TEST(report::is_relative_link("./"));
    for (const auto* address :
         {"", "javascript:alert(1)", " javascript:x", "java\tscript:x", "https://example.org/",
          "//example.org", "\\\\example.org", "/root", "../up", "%2E%2e/up", "data:text/html,x"})
        BOOST_TEST(!has(blocks_html(blocks_linking_to(address), Medium::served), "<a"), address);
}

BOOST_AUTO_TEST_CASE(a_served_page_has_each_chart_wide_and_narrow) {
    const report::Blocks blocks = {
        report::Chart{"Failures", report::BarChart{"Units", {{"a", 1}}}, "How to read it"}, small_figure};
    const auto served = blocks_html(blocks, Medium::served);
    BOOST_TEST(times_in_html(served, "viewBox=\"0 0 880 ") == 2);
    BOOST_TEST(times_in_html(served, "viewBox=\"0 0 380 ") == 2);
    const auto file = report::to_html({"Study", "", blocks});
    BOOST_TEST(times_in_html(file, "<svg") == 2);
    for (const auto* part : {"<figcaption>Failures<", "How to read it", "<h3>Trials<", ".chart "})
        BOOST_TEST(has(file, part), part);

    // As in the report of a run, which keeps its style sheet too.
    const auto of_run =
        report::to_html({"Run", "", {report::Heading{"Plot"}, report::Paragraph{"Caption"}, small_figure}});
    BOOST_TEST(!has(of_run, "<h3>"));
    BOOST_TEST(!has(of_run, ".chart "));
}

BOOST_AUTO_TEST_CASE(users_text_stays_text_in_a_chart) {
    const auto nasty = std::string("</text><b a=\"1\">&") + '\0' + "\xFF\u202E";
    for (auto chart : awkward_charts()) {
        if (chart.title.starts_with("100,000") || chart.title.starts_with("No ")) continue;
        chart.title = chart.caption = nasty;
        for (auto* text : texts_in(chart)) *text = nasty;
        QXmlStreamReader reader(QByteArray::fromStdString(report::blocks_html({chart}, Medium::served)));
        std::string said;
        while (!reader.atEnd()) {
            reader.readNext();
            if (reader.name() == QString("b")) BOOST_ERROR("markup got through");
            if (reader.name() == QString("text")) said += reader.readElementText().toStdString();
        }
        BOOST_TEST(!reader.hasError(), reader.errorString().toStdString());
        BOOST_TEST(has(said, "</text><b a=\"1\">&\\x00\uFFFD[U+202E]"));
    }
}

BOOST_AUTO_TEST_CASE(a_tall_chart_goes_on_over_the_pages_of_a_pdf) {
    report::BarChart bars{"Units that failed"};
    for (int i = 0; i < 100; ++i) bars.bars.push_back({fmt::format("Cause {} of all", i), 100.0 - i});
    bars.bars[0].name = "電源の電圧 \U00013000\U0010FFFD";
    report::SeriesChart panels{"The foot of twenty panels"};
    panels.panels.resize(20, {"Panel", {{"Values", ChartSeries::Style::line, {1, 2}, {1, 2}}}});
    auto blocks = blocks_linking_to("runs");
    blocks.insert(blocks.end(), {report::Chart{"Causes", bars}, report::Chart{"Panels", panels}});
    write("c.pdf", report::to_pdf({"Study", "", blocks}, "letter"));
    // It gives only what lies on a page.
    const auto text = Process({"pdftotext", path("c.pdf"), "-"}, {}).wait().out;
    for (int i = 1; i < 100; ++i) BOOST_TEST(times_in_html(text, fmt::format("Cause {} of all", i)) == 1);
    BOOST_TEST(times_in_html(text, "Causes (continued)") >= 2);
    BOOST_TEST(times_in_html(text, "Units that failed") == times_in_html(text, "Causes"));
    for (const auto* part : {"The foot of twenty panels", "電源の電圧", "[U+10FFFD]", "Worst"})
        BOOST_TEST(has(text, part), part);
    BOOST_TEST(times_in_html(text, "Lot 7") == 3);
}

BOOST_AUTO_TEST_CASE(threads_draw_charts_themselves_and_wait_for_plots) {
    report::GraphicsQueue queue;
    report::Blocks charts;
    for (auto& chart : awkward_charts()) {
        if (!chart.title.starts_with("100,000")) charts.emplace_back(std::move(chart));
    }
    std::array<std::future<std::string>, 4> pages;
    for (auto& page : pages)
        page = std::async(std::launch::async, [&] { return blocks_html(charts, Medium::served); });
    const auto expected = blocks_html(charts, Medium::served);
    for (auto& page : pages) BOOST_TEST((page.get() == expected));

    const auto worked_off = [&](auto work) {
        auto result = std::async(std::launch::async, work);
        while (result.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
            queue.work_for(std::chrono::milliseconds(5));
        return result.get();
    };
    const auto figure_html = [] { return report::blocks_html({small_figure}, Medium::served); };
    BOOST_TEST((worked_off(figure_html) == figure_html()));
    BOOST_TEST(worked_off([] {
                   return report::to_pdf({"Run", "", {small_figure}}, "a4");
               }).starts_with("%PDF"));
    std::thread::id ran_on;
    worked_off([&] { report::on_graphics_thread([&] { ran_on = std::this_thread::get_id(); }); });
    BOOST_TEST((ran_on == std::this_thread::get_id()));
    BOOST_CHECK_THROW(worked_off([] { report::on_graphics_thread([] { fail(Cause::input, "no"); }); }),
                      Error);

    auto waiting = std::async(std::launch::async, figure_html);
    queue.close();
    BOOST_CHECK_THROW(waiting.get(), Error);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
