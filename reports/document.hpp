#pragma once

// A report before it has a format: a list of blocks, which HTML, PDF and the console each draw in their own
// way. All text in it is plain text.

#include "reports/laboratory.hpp"
#include "reports/statistical_chart.hpp"
#include "station/core/record.hpp"

namespace calstation::report {

/// The run's verdict in large letters, with a sentence on why.
struct Banner {
    Verdict verdict;
    std::string summary;
    std::string caution;  ///< a few words that stand out beside the verdict, such as "Found out of tolerance"
};

/// What a reader must not miss.
struct Notice {
    std::string text;
};

/// The title of a section; level 2 is a section within one.
struct Heading {
    std::string text;
    int level = 1;
    bool starts_page = false;
};

/// Running text.
struct Paragraph {
    std::string text;
};

/// A list of names, each with its value.
struct Facts {
    std::vector<std::pair<std::string, std::string>> entries;
};

/// One cell of a grid. A verdict gives it a sign and a colour.
struct Field {
    std::string text;
    std::optional<Verdict> verdict;
    std::string detail;       ///< in small print below the text
    std::string link;         ///< a page that tells more, by a relative address; only a served page shows it
    bool stands_out = false;  ///< it needs a look, though it is no verdict
};

/// One row of a grid.
struct Row {
    std::vector<Field> fields;
    /// It heads the rows below it: the first field spans all columns but the last, which has the second.
    bool is_group = false;
};

/// The title of a grid's column, and whether the column holds numbers and so is set to the right.
struct Column {
    std::string title;
    bool numeric = false;
    bool aligns_decimals = false;  ///< its numbers stand with their decimal points one below another
};

/// A table.
struct Grid {
    std::vector<Column> columns;
    std::vector<Row> rows;
};

/// A plot with its title.
struct Figure {
    std::string title;
    Plot plot;
};

/// Preformatted text, such as a log, which is folded away on a screen.
struct Listing {
    std::string title;
    std::string text;
};

/// A table that is folded away on a screen.
struct Folded {
    std::string title;
    Grid grid;
    bool is_printed = false;  ///< a PDF has it too
};

/// A few figures in large type, which can be read across a room.
struct Tiles {
    /// One figure, with what it is.
    struct Tile {
        std::string label;
        Field figure;
    };
    std::vector<Tile> tiles;
};

/// Short items, one below another, such as the findings of a study.
struct List {
    std::vector<Field> items;
};

using Block = std::variant<Banner, Notice, Heading, Paragraph, Facts, Grid, Figure, Listing, Folded, Chart,
                           Tiles, List>;
using Blocks = std::vector<Block>;

/// A whole report or study.
struct Document {
    std::string title;
    std::string subtitle;
    std::vector<Block> blocks;
    std::string logo;     ///< a PNG, in base 64
    std::string running;  ///< at the foot of each page
    std::string mark;     ///< faintly across each page
};

/// The report of a run. It is made from the record alone, so that it can be made again at any time.
Document run_report(const Record& record, const Laboratory& laboratory);

/// The warnings that every format must show, such as SIMULATED and DRAFT.
std::vector<std::string> notices_of(const Record& record, const Issue& issue);

/// The word that is printed faintly across each page, if one is needed.
std::string watermark(const RunHeader& header, const Issue& issue);

/// Its lines that have any text, with commas between them.
std::string on_one_line(const std::string& address);
/// For a format that has no large type.
Facts as_facts(const Tiles& tiles);
/// Without the entries that have no value.
Facts without_blanks(Facts facts);
/// Where the whole part of the number ends with which the text begins. Nothing if it begins with none.
std::optional<std::size_t> decimal_place_in(std::string_view text);

/// On which the work began: for a resumed run, that of its earliest step.
std::string first_day_of(const Record& record);
/// The unit, the people, the times.
Facts run_facts(const Record& record);

/// The verdict in capitals: "FAIL", "NOT RUN".
std::string verdict_word(Verdict verdict);
/// A sign that tells verdicts apart without colour.
std::string_view verdict_sign(Verdict verdict);
/// Why the run ended as it did, and how the unit was found and left, in a few sentences.
std::string summary_of(const Record& record);
/// A stored time as "2030-01-31 23:59:59 UTC".
std::string readable_time(const std::string& utc);

}  // namespace calstation::report
