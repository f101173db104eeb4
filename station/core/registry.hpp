#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace calstation {

/// Adds an entry to the program's list of such entries, before `main` begins. A driver, a twin or a file
/// format thus makes itself known from its own file:
///
///     const Registered<Driver> mark_10({.name = "mark-10", ...});
///
/// Nothing refers to such a file, so its library must be ALWAYS_LINKED (see cmake/targets.cmake).
template <typename Entry>
class Registered {
public:
    explicit Registered(Entry entry) {
        const auto comes_before = [](const Entry& first, const Entry& second) {
            return first.name < second.name;
        };
        auto& list = entries();
        const auto place = std::upper_bound(list.begin(), list.end(), entry, comes_before);
        list.insert(place, std::move(entry));
    }

    /// In the order of their names, whatever the order of linking.
    static const std::vector<Entry>& all() { return entries(); }

private:
    static std::vector<Entry>& entries() {
        static std::vector<Entry> list;
        return list;
    }
};

}  // namespace calstation
