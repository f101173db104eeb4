#pragma once

// A page before it has a format, and the functions that make each page.

#include <optional>
#include <string>
#include <vector>

#include "station/web/pages/visit.hpp"

namespace calstation::web {

/// Where blocks lie on a wide screen. The first page gives its main parts places of their own.
enum class Area { whole, half, tiles, findings, stations, failures, due };

/// Blocks that stay together.
struct PageSection {
    Area area = Area::whole;
    report::Blocks blocks;
};

/// A link in the frame of a page.
struct FrameLink {
    std::string text;
    std::string address;
};

/// What a page says: as JSON, and as blocks of a document.
struct PageContent {
    explicit PageContent(const std::string& title) : study(title) {}
    /// It says which runs were chosen, in its subtitle and in its JSON.
    PageContent(const std::string& title, const ChosenRuns& chosen);

    /// Moves the blocks that the study has so far into a section.
    void end_section(Area area = Area::whole);
    /// Adds the blocks of a study that was begun by itself, without its opening, which the frame repeats.
    void add_blocks_of(const Study& other);
    /// Says that no run was chosen, and what to try.
    void add_nothing_found(const Visit& visit, const ChosenRuns& chosen);

    Study study;
    std::vector<PageSection> sections;
    std::vector<FrameLink> links;      ///< below the title
    std::vector<FrameLink> paging;     ///< below the last section
    std::vector<FrameLink> downloads;  ///< besides its own JSON and CSV
    bool is_simulated = false;
    bool has_other_kind = false;
};

PageContent overview_page(const Visit& visit);
PageContent runs_page(const Visit& visit);
PageContent run_page(const Visit& visit);
PageContent unit_page(const Visit& visit);
PageContent yield_page(const Visit& visit);
PageContent measurements_page(const Visit& visit);
PageContent measurement_page(const Visit& visit);
PageContent due_page(const Visit& visit);

/// The run's record as `calstation report` writes it in that format, but never signed.
PageReply run_file(const Visit& visit, const std::string& format, const std::string& content_type);
/// What is due within so many days, of the chosen kind of run and of the register.
Study what_is_due(const Visit& visit, const ChosenRuns& chosen, long days, std::optional<std::size_t> most);

}  // namespace calstation::web
