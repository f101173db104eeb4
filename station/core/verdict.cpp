#include "station/core/verdict.hpp"

#include <array>

#include "station/core/error.hpp"

namespace calstation {
namespace {

constexpr std::array<std::string_view, 9> verdict_names = {
    "pass", "fail", "error", "aborted", "interrupted", "skipped", "not_run", "recorded", "running"};

int severity(Verdict verdict) {
    switch (verdict) {
        case Verdict::fail: return 1;
        case Verdict::error: return 2;
        case Verdict::aborted: return 3;
        case Verdict::interrupted: return 4;
        default: return 0;
    }
}

}  // namespace

std::string_view to_string(Verdict verdict) {
    return verdict_names.at(static_cast<std::size_t>(verdict));
}

Verdict parse_verdict(std::string_view name) {
    for (std::size_t i = 0; i < verdict_names.size(); ++i) {
        if (verdict_names[i] == name) return static_cast<Verdict>(i);
    }
    fail(Cause::input, "'{}' is not a verdict", name);
}

Verdict worse(Verdict first, Verdict second) {
    return severity(second) > severity(first) ? second : first;
}

bool is_bad(Verdict verdict) {
    return severity(verdict) > 0;
}

}  // namespace calstation
