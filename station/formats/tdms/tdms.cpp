#include "station/formats/tdms/tdms.hpp"

#include <cmath>
#include <map>
#include <memory>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/tdms/scaling.hpp"
#include "station/formats/tdms/segments.hpp"

namespace calstation {
namespace {

/// Gathers the channels of which the same is to be said, so that a thousand of them take one sentence.
class TdmsNotes {
public:
    void add(const std::string& what, const TdmsObject& channel) { labels_[what].push_back(channel.label()); }

    void append_to(std::vector<std::string>& notes) const {
        constexpr std::size_t most_named = 5;
        for (auto [what, labels] : labels_) {
            const auto count = labels.size();
            if (count > most_named) {
                labels.resize(most_named);
                labels.back() += fmt::format(" and {} more", count - most_named);
            }
            notes.push_back(fmt::format("TDMS channel{} {}: {}.", count == 1 ? "" : "s", join(labels), what));
        }
    }

private:
    std::map<std::string, std::vector<std::string>> labels_;
};

/// How many of this unit make a second; nothing for any other unit.
std::optional<double> tdms_units_in_second(const std::string& unit) {
    static const std::map<std::string, double> units = {{"", 1},     {"s", 1},      {"sec", 1},
                                                        {"secs", 1}, {"second", 1}, {"seconds", 1},
                                                        {"ms", 1e3}, {"us", 1e6},   {"ns", 1e9}};
    // Case tells seconds from siemens, and milli from mega, but means nothing in a word.
    const auto symbol = canonical_unit(unit);
    const auto found = units.find(symbol.size() > 2 ? lower(symbol) : symbol);
    if (found == units.end()) return std::nullopt;
    return found->second;
}

void set_tdms_timing(TdmsChannel& channel, const TdmsObject& object, TdmsNotes& notes) {
    const auto increment = object.number("wf_increment");
    const double offset = object.number("wf_start_offset").value_or(0);
    const auto unit = object.text("wf_xunit_string");
    const auto in_second = tdms_units_in_second(unit);
    if (!in_second) {
        notes.add(fmt::format("no interval, since the x axis is in '{}' and not in seconds", printable(unit)),
                  object);
    } else if (object.changed.contains("wf_increment") || object.changed.contains("wf_xunit_string")) {
        notes.add("no interval, since it changes along the file", object);
    } else if (increment && !(std::isnormal(*increment) && *increment > 0)) {
        notes.add("no interval, since wf_increment is not a positive number", object);
    } else if (!std::isfinite(offset)) {
        notes.add("no interval, since wf_start_offset is not a number", object);
    } else {
        channel.interval = increment.value_or(0) / *in_second;
        channel.start = offset / *in_second;
    }
}

/// The format lets a later value of a property replace an earlier one, but its writer may have meant each for
/// the values that follow it.
void note_tdms_changes(const TdmsObject& object, TdmsNotes& notes) {
    std::set<std::string> changed;
    for (const auto& name : object.changed) {
        if (name == "wf_start_offset") {
            changed.insert("start");
        } else if (name == "unit_string" || name == "NI_UnitDescription") {
            changed.insert("unit");
        } else if (name.starts_with("NI_")) {
            changed.insert("scaling");
        }
    }
    for (const auto& what : changed)
        notes.add(fmt::format("the {} changes along the file, and the last is used for all values", what),
                  object);
}

/// Takes the object's runs.
TdmsChannel make_tdms_channel(const Bytes& bytes, TdmsObject& object,
                              const std::vector<const TdmsObject*>& owners) {
    TdmsChannel channel{valid_utf8(object.names[0]), valid_utf8(object.names[1]), object.text("unit_string")};
    if (channel.unit.empty()) channel.unit = object.text("NI_UnitDescription");
    const auto runs = std::make_shared<const TdmsRuns>(std::move(object.runs));
    double origin = 0;
    std::optional<TdmsScaling> scaling;
    if (object.type.kind == TdmsType::Kind::timestamp) {
        channel.unit = "s";
        origin = runs->origin(bytes);
    } else {
        scaling.emplace(owners, bytes.name());
    }
    channel.values = {runs->size(), [bytes, runs, type = object.type, origin, scaling](
                                        std::size_t first, std::span<double> into) {
                          runs->read(bytes, type, origin, first, into);
                          if (scaling) scaling->apply(into);
                      }};
    return channel;
}

}  // namespace

TdmsFile read_tdms(const Bytes& bytes, std::size_t most_samples) {
    auto index = index_tdms(bytes, most_samples);
    std::map<std::vector<std::string>, const TdmsObject*> parents;
    for (const auto& object : index.objects) {
        if (!object.is_channel()) parents[object.names] = &object;
    }

    TdmsFile file{.notes = index.notes};
    TdmsNotes notes;
    for (auto& object : index.objects) {
        if (!object.is_channel()) continue;
        if (!object.has_values) {
            notes.add("left out for having no values", object);
        } else if (object.type.kind == TdmsType::Kind::text) {
            notes.add("left out for holding text", object);
        } else if (object.type.kind == TdmsType::Kind::complex) {
            notes.add("left out for holding complex numbers", object);
        } else {
            std::vector<const TdmsObject*> owners = {&object, parents[{object.names[0]}], parents[{}]};
            std::erase(owners, nullptr);
            file.channels.push_back(make_tdms_channel(bytes, object, owners));
            set_tdms_timing(file.channels.back(), object, notes);
            note_tdms_changes(object, notes);
        }
    }
    notes.append_to(file.notes);
    return file;
}

}  // namespace calstation
