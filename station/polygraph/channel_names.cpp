// What vendors and databases call the channels of a chart.

#include "station/core/registry.hpp"
#include "station/formats/known_channels.hpp"
#include "station/polygraph/chart.hpp"

namespace calstation {
namespace {

KnownChannel chart_channel(const char* name, std::set<std::string> aliases) {
    return {name, chart::index_of(name), std::move(aliases)};
}

const Registered<KnownChannel> thoracic_names(chart_channel("thoracic", {"upneumo", "resp", "rsp",
                                                                         "respiration", "thorax", "chest"}));
const Registered<KnownChannel> abdominal_names(chart_channel("abdominal", {"lpneumo", "abdomen"}));
const Registered<KnownChannel> cardio_names(chart_channel("cardio", {"cardio1", "abp", "art"}));
const Registered<KnownChannel> gsr_names(chart_channel("gsr", {"eda", "eda1"}));

}  // namespace
}  // namespace calstation
