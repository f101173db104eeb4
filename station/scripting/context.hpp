#pragma once

#include "station/scripting/binding/interpreter.hpp"
#include "station/scripting/script.hpp"
#include "station/sequencer/run.hpp"

namespace calstation::lua {

/// What the libraries of one script share.
class Context {
public:
    explicit Context(Script::Options given);

    /// Inside a step. While the file loads it is an error.
    Run& run() const;
    bool is_loading() const { return run_ == nullptr; }
    /// Also while the file loads.
    void log(const std::string& text, bool remark);
    /// Throws if the script must stop.
    void checkpoint();
    /// Calls a function of the script as the body of a step.
    void run_body(Run& run, int function);

    /// A file that the script names: as the user meant it if it came by --set, else beside the script
    /// that is asking, else among the shipped procedures.
    std::filesystem::path find_file(lua_State* state, const std::string& name) const;
    /// Reads a file that shapes the run, and keeps it for the record.
    std::string read_source(const std::filesystem::path& path);
    /// Pushes a file as a function whose globals are the table at `environment`.
    void load_chunk(lua_State* state, const std::filesystem::path& path, int environment);
    /// A line of a file that was loaded.
    std::string_view line_of(const char* chunk, int number) const;

    Script::Options options;
    Plan plan;
    std::vector<Script::Parameter> parameters;

private:
    struct Chunk {
        std::filesystem::path folder;
        std::vector<std::string> lines;
    };

    Run* run_ = nullptr;
    double loading_deadline_;
    std::map<std::string, Chunk, std::less<>> chunks_;

public:
    Interpreter interpreter;  // last: it calls `checkpoint` from the moment it is made
};

// Each library is one file.
void open_attachments(Context& context);
void open_calibrations(Context& context);
void open_data(Context& context);
void open_gauges(Context& context);
void open_ladder(Context& context);
void open_physiology(Context& context);
void open_prompts(Context& context);
void open_scpi(Context& context);
void open_signals(Context& context);
void open_sockets(Context& context);
void open_sound(Context& context);
void open_spectra(Context& context);
void open_systems(Context& context);
void open_steps(Context& context);
void open_ten_run(Context& context);
void open_tester(Context& context);
void open_uncertainty(Context& context);

/// Runs a procedure's file, which fills the plan.
void declare_procedure(Context& context, const std::filesystem::path& path);
/// Pushes what `bench.ROLE` is.
void push_instrument(lua_State* state, const std::string& role, const std::string& kind);

}  // namespace calstation::lua
