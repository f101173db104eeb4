#include "instruments/protocols/compound_support.hpp"

#include <algorithm>

namespace calstation {

int CompoundSupport::next_tag() {
    // Some instruments keep neither bit 1 nor bit 6 of the register, as Rigol's guides say.
    tag_ += tag_ % 4 == 0 ? 1 : 3;
    if (tag_ > 63) tag_ = 12;
    return tag_;
}

void CompoundSupport::note_length_taken(std::size_t length) {
    proven_length_ = std::max(proven_length_, length);
    cost_of_failures_ = std::max(0, cost_of_failures_ - 1);
}

void CompoundSupport::note_length_refused(std::size_t length) {
    limit_ = std::max(proven_length_, length * 2 / 3);
}

bool CompoundSupport::may_join(const std::string& question) const {
    return !last_in_message_.contains(question) && (has_answered(question) || !doubted_.contains(question));
}

void CompoundSupport::note_answered(const std::vector<std::string>& questions) {
    answered_.insert(questions.begin(), questions.end());
}

bool CompoundSupport::avoid_what_was_new(const std::vector<std::string>& questions, std::size_t length) {
    bool has_new_question = false;
    for (const auto& question : questions) {
        if (has_answered(question)) continue;
        doubted_.insert(question);
        has_new_question = true;
    }
    if (has_new_question) return true;
    if (length <= proven_length_) return false;
    note_length_refused(length);
    return true;
}

bool CompoundSupport::count_failure() {
    // The third failure in a row ends it, and so do more than one in ten in the long run.
    cost_of_failures_ += 10;
    return cost_of_failures_ >= 30;
}

}  // namespace calstation
