// Writes random tables in every dialect, by a writer of the test's own, and reads them back.

#include <rapidcheck.h>

#include <cmath>

#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// One way to save a table.
struct SavedForm {
    std::string separator = *rc::gen::element<std::string>(",", ", ", ";", "\t", "|", " ", "    ");
    bool has_decimal_comma = *rc::gen::arbitrary<bool>();
    bool quotes_all = *rc::gen::inRange(0, 4) == 0;
    bool ends_with_separator = *rc::gen::arbitrary<bool>();
    std::string line_end = *rc::gen::element<std::string>("\n", "\r\n", "\r");
    std::string encoding = *rc::gen::element<std::string>("UTF-8", "marked", "1252", "UTF-16LE", "UTF-16BE");
    std::string title =
        *rc::gen::element<std::string>("", "Oven test 12", "# bay 4, shelf 2", "Operator: A. N.");
    int units = *rc::gen::inRange(0, 3);  ///< in round brackets, in square ones, or in a row of their own
    int time = *rc::gen::inRange(0, 7);
    bool has_notes = *rc::gen::arbitrary<bool>();
    bool has_summary = *rc::gen::arbitrary<bool>();
    bool has_empty_rows = *rc::gen::arbitrary<bool>();
    bool repeats_heading = *rc::gen::inRange(0, 4) == 0;

    std::string number(std::string text) const {
        if (has_decimal_comma) std::ranges::replace(text, '.', ',');
        return text;
    }

    std::string line(Words cells) const {
        for (auto& cell : cells) {
            if (quotes_all || cell.find(separator[0]) != std::string::npos)
                cell = fmt::format("\"{}\"", cell);
        }
        return join(cells, separator) + (ends_with_separator ? separator : "") + line_end;
    }

    /// Of a row that is taken this many quarters of a second after 23:59:58 on 31 December 2029.
    std::string time_cell(int quarters) const {
        const int second = (86398 + quarters / 4) % 86400;
        const bool is_new_year = second < 86398;
        const auto rest = fmt::format("{:02}:{:02}{}", second / 60 % 60, second % 60,
                                      number(fmt::format(".{:02}", quarters % 4 * 25)));
        switch (time) {
            case 0: return number(fmt::format("{:.2f}", quarters / 4.0));
            case 1: return std::to_string(250 * quarters);
            case 2: return std::to_string(1893455998000 + 250 * quarters);
            case 3: return fmt::format("{:02}:{}", second / 3600, rest);
            case 4:
                return fmt::format("{}T{:02}:{}", is_new_year ? "2030-01-01" : "2029-12-31", second / 3600,
                                   rest);
            case 5:
                return fmt::format("{} {:02}:{}", is_new_year ? "01.01.2030" : "31.12.2029", second / 3600,
                                   rest);
            default: return is_new_year ? "1/1/2030 12:" + rest + " AM" : "12/31/2029 11:" + rest + " PM";
        }
    }

    /// The text has no letter beyond Latin-1, which it is written in.
    std::string encoded(const std::string& text) const {
        std::string bytes = encoding == "marked" ? "\xEF\xBB\xBF" : "";
        for (const unsigned char letter : text) {
            if (encoding == "UTF-16BE") bytes += '\0';
            if (letter >= 0x80 && (encoding == "UTF-8" || encoding == "marked")) bytes += '\xC2';
            bytes += static_cast<char>(letter);
            if (encoding == "UTF-16LE") bytes += '\0';
        }
        return bytes;
    }
};

std::string saved_heading(const SavedForm& form, const Words& units) {
    Words names;
    Words unit_row;
    for (std::size_t column = 0; column <= units.size(); ++column) {
        const std::string name = column == 0 ? "time" : fmt::format("probe{}", column);
        const std::string unit = column > 0      ? units[column - 1]
                                 : form.time < 2 ? Words{"s", "ms"}[form.time]
                                                 : "";
        names.push_back(unit.empty() || form.units == 2
                            ? name
                            : fmt::format(fmt::runtime(form.units == 0 ? "{} ({})" : "{} [{}]"), name, unit));
        unit_row.push_back(unit.empty() ? "-" : unit);
    }
    if (form.has_notes) names.emplace_back("note");
    return form.line(names) + (form.units == 2 ? form.line(unit_row) : "");
}

}  // namespace

BOOST_AUTO_TEST_CASE(random_tables_read_back_in_every_dialect) {
    const auto property = [] {
        const SavedForm form;
        const int rows = *rc::gen::inRange(3, 30);
        const auto units = *rc::gen::container<Words>(*rc::gen::inRange<std::size_t>(1, 5),
                                                      rc::gen::element<std::string>("V", "mA",
                                                                                    "\xB0"
                                                                                    "C",
                                                                                    "\xB5S", "N"));
        const auto heading = saved_heading(form, units);
        auto text = (form.title.empty() ? "" : form.title + form.line_end) + heading;
        std::vector<std::vector<double>> columns(units.size());
        for (int row = 0; row < rows; ++row) {
            Words cells = {form.time_cell(row)};
            for (auto& column : columns) {
                const int hundredths = *rc::gen::resize(100, rc::gen::inRange(-999999, 999999));
                column.push_back(hundredths / 100.0);
                cells.push_back(form.number(*rc::gen::arbitrary<bool>()
                                                ? fmt::format("{:.2f}", column.back())
                                                : fmt::format("{:+.5E}", column.back())));
            }
            if (form.has_notes)
                cells.push_back(*rc::gen::element<std::string>("ok", "door open", "a;b", "x,y"));
            text += form.line(cells);
            if (form.has_empty_rows && row % 3 == 1) text += form.line_end;
            if (form.repeats_heading && row == 1) text += heading;
        }
        if (form.has_summary) text += form.line({"Average", form.number("1.25")});
        RC_LOG() << text;

        const auto file = read_signal_table({{form.encoded(text), "t"}}, {});
        RC_ASSERT(file.tracks.size() == columns.size());
        for (std::size_t column = 0; column < columns.size(); ++column) {
            const auto& track = file.tracks[column];
            RC_ASSERT(track.name == fmt::format("probe{}", column + 1));
            RC_ASSERT(track.unit.ends_with(units[column]));
            RC_ASSERT(track.rate == 4);
            RC_ASSERT(track.values.all() == columns[column]);
        }
    };
    for (int round = 0; round < 10; ++round) BOOST_REQUIRE(rc::check(property));
}

}  // namespace calstation::test
