#pragma once

// Modules: the parts of calstation that are loaded only when they are first used, since the libraries behind
// them take longer to load than most commands take to run. cmake/modules.cmake builds them.

#include <mutex>
#include <type_traits>
#include <utility>

namespace calstation {

/// Is held while a module is loaded, so that no other thread calls into one that is half set up.
std::unique_lock<std::recursive_mutex> lock_modules();

/// Loads lib/calstation/calstation-NAME.so. Fails if it is missing, or is of another build than the program.
void load_module(const char* name);

/// For a command that runs for days, and must go on working when the package is upgraded under it. A module
/// that cannot be loaded is reported when it is used.
void load_every_module();

[[noreturn]] void fail_for_missing_body(const char* module_name);

template <typename Signature>
class ModuleFunction;

/// A function whose body is in a module. It is called like any other, on any thread, and the first call loads
/// the module. A header declares it, and a file of the module gives it its body:
///
///     inline ModuleFunction<std::string(const Plot& plot)> plot_png{"graphics"};
///     const ModuleBody plot_png_body(plot_png, png_of_plot);
///
/// Tests have the modules linked in, so there the body is present from the start and nothing is loaded.
template <typename Result, typename... Parameters>
class ModuleFunction<Result(Parameters...)> {
public:
    constexpr explicit ModuleFunction(const char* module_name) : module_name_(module_name) {}
    ModuleFunction(const ModuleFunction&) = delete;
    ModuleFunction& operator=(const ModuleFunction&) = delete;

    Result operator()(Parameters... arguments) const {
        load();
        return body_(std::forward<Parameters>(arguments)...);
    }

    /// Loads the module ahead of the first call.
    void load() const {
        const auto lock = lock_modules();
        if (body_ == nullptr) load_module(module_name_);
        if (body_ == nullptr) fail_for_missing_body(module_name_);
    }

private:
    friend class ModuleBody;

    const char* module_name_;
    Result (*body_)(Parameters...) = nullptr;
};

/// Gives a `ModuleFunction` its body, as a static object in the module.
class ModuleBody {
public:
    template <typename Signature>
    ModuleBody(ModuleFunction<Signature>& function, std::type_identity_t<Signature>* body) {
        function.body_ = body;
    }
};

}  // namespace calstation
