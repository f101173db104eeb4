#include "station/scripting/script.hpp"

#include "station/scripting/context.hpp"
#include "station/scripting/curves.hpp"

namespace calstation {

Script::Script(const std::filesystem::path& path, Options options)
    : context_(std::make_unique<lua::Context>(std::move(options))) {
    using namespace lua;
    for (const auto open :
         {open_attachments, open_calibrations, open_data, open_gauges, open_ladder, open_prompts, open_scpi,
          open_physiology, open_signals, open_sockets, open_sound, open_spectra, open_systems, open_steps,
          open_ten_run, open_tester, open_uncertainty}) {
        open(*context_);
    }
    auto& interpreter = context_->interpreter;
    open_quantities(interpreter);
    open_curves(interpreter);
    lua_getglobal(interpreter.state(), "math");
    lua_getfield(interpreter.state(), -1, "randomseed");
    push(interpreter.state(), long{context_->options.seed});
    interpreter.call(1, 0);
    try {
        declare_procedure(*context_, path);
    } catch (const Error& error) {
        throw Error(Cause::input, error.what());
    }
}

Script::~Script() = default;

const Plan& Script::plan() const {
    return context_->plan;
}

const std::vector<Script::Parameter>& Script::parameters() const {
    return context_->parameters;
}

}  // namespace calstation
