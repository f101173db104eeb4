#pragma once

// Options that several commands share.

#include "station/app/loaded_bench.hpp"
#include "station/cli/command.hpp"
#include "station/scripting/script.hpp"

namespace calstation::cli {

/// --fixture, --seed and --fault.
std::vector<Option> bench_options();
BenchChoice bench_choice(const Arguments& arguments);

/// PROCEDURE and --set.
/// --description, --maker and the other details of the item.
std::vector<Option> item_options();
/// `day` is that of the calibration.
ItemDetails item_details(const Arguments& arguments, const std::string& day);

std::vector<Option> procedure_options();
/// What --set gives, by name.
std::map<std::string, std::string> given_settings(const Arguments& arguments);
Script::Options script_options(const Arguments& arguments);
Script load_script(const Arguments& arguments);

/// The store that --db names. It must exist: reading never creates one.
std::filesystem::path existing_store(const Arguments& arguments);

/// Whether the copy of a central run also needs those in which its unit failed afterwards.
enum class LaterFailures { leave, fetch };
/// As `existing_store`; but if --db names a central store, a local copy of what the command reads.
std::filesystem::path store_to_read(const Arguments& arguments,
                                    LaterFailures later_failures = LaterFailures::leave);
/// The URL itself; or the path of a local copy, if the server has no summary that this role can use.
std::string central_results_address(const std::string& url);
/// The URL that --db names, or an empty text.
std::string central_url(const Arguments& arguments);

std::vector<Option> operator+(std::vector<Option> first, const std::vector<Option>& second);

}  // namespace calstation::cli
