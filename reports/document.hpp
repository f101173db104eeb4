#pragma once

// A report with no format yet. All text in it is plain text.

#include "reports/laboratory.hpp"
#include "station/core/record.hpp"

namespace calstation::report {

struct Banner {
    Verdict verdict;
    std::string summary;
};

/// What a reader must not miss.
struct Notice {
    std::string text;
};

struct Heading {
    std::string text;
    int level = 1;
};

struct Paragraph {
    std::string text;
};

struct Facts {
    std::vector<std::pair<std::string, std::string>> entries;
};

struct Field {
    std::string text;
    std::optional<Verdict> verdict;
    std::string detail;  ///< in small print below the text
};

struct Row {
    std::vector<Field> fields;
    /// It heads the rows below it: the first field spans all columns but the last, which has the second.
    bool is_group = false;
};

struct Column {
    std::string title;
    bool numeric = false;
};

struct Grid {
    std::vector<Column> columns;
    std::vector<Row> rows;
};

struct Figure {
    std::string title;
    Plot plot;
};

/// Folded away on a screen.
struct Listing {
    std::string title;
    std::string text;
};

/// Likewise.
struct Folded {
    std::string title;
    Grid grid;
};

using Block = std::variant<Banner, Notice, Heading, Paragraph, Facts, Grid, Figure, Listing, Folded>;

struct Document {
    std::string title;
    std::string subtitle;
    std::vector<Block> blocks;
    std::string logo;     ///< a PNG, in base 64
    std::string running;  ///< at the foot of each page
    std::string mark;     ///< faintly across each page
};

/// From the record alone, so that it can be made again at any time.
Document run_report(const Record& record, const Laboratory& laboratory);

/// What no reader of any format may miss.
std::vector<std::string> notices_of(const Record& record, const Issue& issue);

/// The unit, the people, the times.
Facts run_facts(const Record& record);

/// "FAIL", "NOT RUN".
std::string verdict_word(Verdict verdict);
/// A sign that tells verdicts apart without colour.
std::string_view verdict_sign(Verdict verdict);
/// One sentence on why the run ended as it did.
std::string summary_of(const Record& record);
/// "2030-01-31 23:59:59 UTC"
std::string readable_time(const std::string& utc);

}  // namespace calstation::report
