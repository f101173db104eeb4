#pragma once

// The headings of the manual's reference. A library for one device brings a heading of its own, which
// follows these.

#include <array>

namespace calstation::lua::section {

constexpr const char* declaring = "Declaring";
constexpr const char* inside_a_step = "Inside a step";
constexpr const char* points = "Test points";
constexpr const char* prompts = "Prompts";
constexpr const char* attachments = "Attachments";
constexpr const char* files = "Limits and data from files";
constexpr const char* sockets = "Sockets";
constexpr const char* statistics = "Statistics";
constexpr const char* uncertainty = "Uncertainty";
constexpr const char* fits = "Fits";
constexpr const char* calibrations = "Calibrations";
constexpr const char* signals = "Signals";
constexpr const char* systems = "Linear systems";

inline constexpr std::array in_reading_order = {
    declaring,  inside_a_step, points, prompts,      attachments, files,  sockets,
    statistics, uncertainty,   fits,   calibrations, signals,     systems};

}  // namespace calstation::lua::section
