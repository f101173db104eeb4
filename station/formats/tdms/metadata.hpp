#pragma once

#include <deque>
#include <map>

#include "station/formats/tdms/object.hpp"

namespace calstation {

/// What one channel has in each chunk of a segment.
struct TdmsShare {
    TdmsObject* channel = nullptr;
    std::size_t values = 0;
    std::size_t size = 0;  ///< bytes
};

/// A TDMS file's objects, and which of them have data in the present segment. Each segment's metadata states
/// only what differs from the one before.
class TdmsMetadata {
public:
    /// `name` is the file's, for messages.
    explicit TdmsMetadata(std::string name) : name_(std::move(name)) {}

    /// Takes in one segment's metadata.
    void read(TdmsFields& fields, bool is_new_list);

    /// By their place in the list of objects, which is the order of their data. None is empty.
    const std::map<std::size_t, TdmsShare>& shares() const { return shares_; }
    /// In the order in which the file first names them.
    std::deque<TdmsObject> release_objects() { return std::move(objects_); }

private:
    /// What later segments may rely on without stating it again.
    struct Entry {
        TdmsObject* object = nullptr;
        std::optional<TdmsShare> last_share;
        std::size_t place = 0;     ///< it is not in the list unless this is at least `first_place_`
        std::size_t named_at = 0;  ///< the byte at which it was last named
    };

    Entry& read_path(TdmsFields& fields);
    TdmsShare read_share(TdmsFields& fields, Entry& entry) const;

    std::string name_;
    std::deque<TdmsObject> objects_;
    std::map<std::string, Entry, std::less<>> entries_;  ///< by path
    std::map<std::size_t, TdmsShare> shares_;
    std::size_t first_place_ = 1;
    std::size_t next_place_ = 1;
};

}  // namespace calstation
