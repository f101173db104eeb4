#include "station/formats/tdms/metadata.hpp"

#include "station/core/error.hpp"

namespace calstation {
namespace {

// What may stand in place of the length of a raw data index.
constexpr std::uint32_t tdms_no_data = 0xFFFFFFFF;
constexpr std::uint32_t tdms_same_as_before = 0;

/// NI documents 0x1369 for digital lines, and its drivers write 0x126A.
bool is_tdms_daqmx_index(std::uint32_t length) {
    return length == 0x1269 || length == 0x126A || length == 0x1369;
}

/// The part of a raw data index that follows its length.
TdmsShare read_tdms_raw_index(TdmsFields& fields, TdmsObject& object) {
    const auto at = fields.at();
    const auto code = fields.u32();
    const auto type = tdms_type(code);
    if (!type)
        fields.damaged(at, fmt::format("{} has type {:#x}, whose size is not known", object.label(), code));
    if (fields.u32() != 1) fields.damaged(at + 4, "an array has other than one dimension");
    const auto values = fields.u64();
    const bool is_text = type->kind == TdmsType::Kind::text;
    const auto size = is_text ? fields.u64() : values * type->size;
    if (values == 0 && size == 0) return {};

    if (!object.is_channel()) fields.damaged(at, "an object that is no channel has values");
    if (type->kind == TdmsType::Kind::none) fields.damaged(at, object.label() + " has values of no type");
    if (object.has_values && *type != object.type) fields.damaged(at, object.label() + " changes its type");
    // Each text has an offset of four bytes. Otherwise, this finds a product that overflowed.
    if (values == 0 || values > size / (is_text ? 4 : type->size))
        fields.damaged(at + 8, fmt::format("{} cannot have {} values", object.label(), values));
    object.type = *type;
    return {&object, values, size};
}

}  // namespace

void TdmsMetadata::read(TdmsFields& fields, bool is_new_list) {
    if (is_new_list) {
        shares_.clear();
        first_place_ = next_place_;
    }
    const auto start = fields.at();
    for (auto count = fields.u32(); count > 0; --count) {
        const auto at = fields.at();
        auto& entry = read_path(fields);
        // It could mean either two shares of each chunk, or a correction.
        if (entry.named_at > start && shares_.contains(entry.place))
            fields.damaged(at, entry.object->label() + " is listed twice in one segment");
        entry.named_at = at;
        if (entry.place < first_place_) entry.place = next_place_++;
        const auto share = read_share(fields, entry);
        if (share.values > 0) {
            shares_[entry.place] = share;
        } else {
            shares_.erase(entry.place);
        }
        entry.object->read_properties(fields);
    }
}

TdmsMetadata::Entry& TdmsMetadata::read_path(TdmsFields& fields) {
    const auto at = fields.at();
    const auto path = fields.text();
    if (const auto found = entries_.find(path); found != entries_.end()) return found->second;
    auto names = tdms_names(path);
    if (!names) fields.damaged(at, "an object's path is not of the form /'group'/'channel'");
    objects_.push_back({.names = std::move(*names)});
    return entries_.emplace(path, Entry{&objects_.back()}).first->second;
}

TdmsShare TdmsMetadata::read_share(TdmsFields& fields, Entry& entry) const {
    auto& object = *entry.object;
    const auto at = fields.at();
    const auto length = fields.u32();
    if (length == tdms_no_data) return {};
    if (length == tdms_same_as_before) {
        if (!entry.last_share && object.is_channel())
            fields.damaged(at, object.label() + " is laid out as before, but has had no layout");
        return entry.last_share.value_or(TdmsShare{});
    }
    if (is_tdms_daqmx_index(length)) {
        fail(Cause::input,
             "{}: TDMS channel {} holds DAQmx raw data, which is not read; export the scaled values from "
             "LabVIEW or DIAdem, as TDMS or CSV",
             name_, object.label());
    }
    // The index of a text is 28 bytes long, but not every writer says so.
    if (length != 20 && length != 28) fields.damaged(at, fmt::format("an index is {} bytes long", length));
    entry.last_share = read_tdms_raw_index(fields, object);
    return *entry.last_share;
}

}  // namespace calstation
