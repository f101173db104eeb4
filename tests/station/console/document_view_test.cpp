#include "station/console/document_view.hpp"

#include <QApplication>
#include <boost/test/unit_test.hpp>

#include "reports/charts.hpp"

namespace calstation::test {

BOOST_AUTO_TEST_SUITE(document_view)

BOOST_AUTO_TEST_CASE(a_chart_is_drawn_again_to_fit_the_window) {
    report::start_graphics();
    console::DocumentView view;
    view.resize(1000, 700);
    view.show();
    const report::Field lot{.text = "<b>7", .detail = "of 9", .stands_out = true};
    view.present({"Study",
                  "",
                  {report::Tiles{{{"Worst lot", lot}}}, report::List{{lot}},
                   report::Chart{"Failures", report::BarChart{"Units", {{"a", 1}}}, "How to read it"}}});
    const auto text = view.toPlainText();
    BOOST_TEST(text.count("⚑ <b>7") == 2);
    for (const auto* part : {"Worst lot", "of 9", "Failures", "How to read it"})
        BOOST_TEST(text.contains(part), part);

    const auto spare_width = [&] {
        QApplication::processEvents();
        const auto picture = view.document()->resource(QTextDocument::ImageResource, QUrl("figure:1"));
        return view.viewport()->width() - picture.value<QImage>().width();
    };
    for (const int width : {1000, 600}) {
        view.resize(width, 700);
        BOOST_TEST(spare_width() > 0);
        BOOST_TEST(spare_width() < 100);
    }
    // What has taken the study's place stays.
    view.setPlainText("No runs");
    view.resize(900, 700);
    QApplication::processEvents();
    BOOST_TEST(view.toPlainText().toStdString() == "No runs");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
